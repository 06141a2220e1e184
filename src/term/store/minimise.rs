//! Finds the nodes of a cyclic graph that unfold to the same infinite tree, so that
//! `obj{me: µX.obj{me: X}}` prints as `µX.obj{me: X}`.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// For each node, given as its label and its successors, the first node that is equal to it.
///
/// Classes start from the labels and are split until stable. A round looks only at the nodes
/// with a successor that has just changed class, so a long chain takes linear time.
pub fn representatives<Label: Hash + Eq>(nodes: &[(Label, Vec<usize>)]) -> Vec<usize> {
    let mut predecessors = vec![Vec::new(); nodes.len()];
    let (mut classes, mut sizes, mut by_label) = (Vec::new(), Vec::new(), FxHashMap::default());
    for (node, (label, successors)) in nodes.iter().enumerate() {
        successors.iter().for_each(|successor| predecessors[*successor].push(node));
        let class = *by_label.entry(label).or_insert(sizes.len());
        sizes.resize(by_label.len(), 0);
        sizes[class] += 1;
        classes.push(class);
    }

    let mut unsettled: Vec<usize> = (0..nodes.len()).collect();
    while !unsettled.is_empty() {
        let mut groups: FxHashMap<(usize, Vec<usize>), Vec<usize>> = FxHashMap::default();
        for node in unsettled.drain(..) {
            let signature = nodes[node].1.iter().map(|successor| classes[*successor]).collect();
            groups.entry((classes[node], signature)).or_default().push(node);
        }
        // The largest group comes last, and keeps its class if nothing else is left in it.
        let mut groups: Vec<Vec<usize>> = groups.into_values().collect();
        groups.sort_by_key(Vec::len);
        for group in groups {
            let class = classes[group[0]];
            if sizes[class] > group.len() {
                sizes[class] -= group.len();
                for node in &group {
                    classes[*node] = sizes.len();
                    unsettled.extend(&predecessors[*node]);
                }
                sizes.push(group.len());
            }
        }
        unsettled.sort_unstable();
        unsettled.dedup();
    }

    let mut firsts = vec![None; sizes.len()];
    classes.iter().enumerate().map(|(node, class)| *firsts[*class].get_or_insert(node)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The definition: no path from the two leads to different labels.
    fn unfold_alike(nodes: &[(u8, Vec<usize>)], left: usize, right: usize, assumed: &mut Vec<(usize, usize)>) -> bool {
        if assumed.contains(&(left, right)) {
            return true;
        }
        assumed.push((left, right));
        let mut successors = nodes[left].1.iter().zip(&nodes[right].1);
        nodes[left].0 == nodes[right].0 && successors.all(|(left, right)| unfold_alike(nodes, *left, *right, assumed))
    }

    #[test]
    fn merges_exactly_the_nodes_that_unfold_alike() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let count = random.usize(1..12);
            let node = |_| {
                let arity = [0, 1, 1, 1, 2][random.usize(..5)];
                (arity, (0..arity).map(|_| random.usize(..count)).collect())
            };
            let nodes: Vec<(u8, Vec<usize>)> = (0..count).map(node).collect();
            let found = representatives(&nodes);
            for (left, right) in (0..count).flat_map(|left| (0..count).map(move |right| (left, right))) {
                assert_eq!(
                    found[left] == found[right],
                    unfold_alike(&nodes, left, right, &mut Vec::new()),
                    "{nodes:?}"
                );
            }
        }
    }
}
