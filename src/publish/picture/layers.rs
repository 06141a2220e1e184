//! Lays a graph out in rows, with its edges running down (Sugiyama's method).
//!
//! Boxes take the even rows. An edge has a place in each row that it passes, and the first of those holds its label.

const GAP: f64 = 18.0;
const ROW_GAP: f64 = 20.0;
const SWEEPS: usize = 8;
/// With more places than this, long edges go straight to their ends instead of finding a way between the boxes.
const MOST_PLACES: usize = 200_000;

#[derive(Clone, Copy, Default)]
pub struct Place {
    /// The point on which edges line up.
    pub x: f64,
    pub y: f64,
    /// How far it reaches on each side of that point.
    pub left: f64,
    pub right: f64,
    pub height: f64,
    /// The height of its row.
    pub row_height: f64,
}

pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: Place,
}

pub struct Layout {
    /// The boxes come first, in the order given.
    pub places: Vec<Place>,
    pub routes: Vec<Route>,
    pub width: f64,
    pub height: f64,
}

pub struct Route {
    /// From the upper box to the lower, both included.
    pub places: Vec<usize>,
    /// Whether the edge closes a cycle, and so points up.
    pub is_upward: bool,
}

/// No edge may join a box to itself.
pub fn layout(boxes: Vec<Place>, edges: &[Edge]) -> Layout {
    let order = descent(boxes.len(), edges);
    let ends: Vec<(usize, usize)> = edges
        .iter()
        .map(|edge| if order[edge.from] < order[edge.to] { (edge.from, edge.to) } else { (edge.to, edge.from) })
        .collect();
    let mut row_of = vec![0; boxes.len()];
    let mut sorted = ends.clone();
    sorted.sort_by_key(|(upper, _)| order[*upper]);
    sorted.into_iter().for_each(|(upper, lower)| row_of[lower] = row_of[lower].max(row_of[upper] + 2));

    let is_routed = ends.iter().map(|(upper, lower)| row_of[*lower] - row_of[*upper]).sum::<usize>() <= MOST_PLACES;
    let (mut places, mut routes) = (boxes, Vec::new());
    for (edge, (upper, lower)) in edges.iter().zip(ends) {
        let mut route = vec![upper];
        let first = row_of[upper] + 1;
        for row in first..if is_routed { row_of[lower] } else { first + 1 } {
            route.push(places.len());
            places.push(if row == first { edge.label } else { Place::default() });
            row_of.push(row);
        }
        route.push(lower);
        routes.push(Route { places: route, is_upward: upper != edge.from });
    }

    let mut rows = vec![Vec::new(); row_of.iter().max().map_or(0, |last| last + 1)];
    row_of.iter().enumerate().for_each(|(place, row)| rows[*row].push(place));
    arrange(&mut places, &mut rows, &routes);
    let (width, height) = settle(&mut places, &rows);
    Layout { places, routes, width, height }
}

/// Each box's place in an order in which only the edges that close cycles go backward: reverse post-order.
fn descent(count: usize, edges: &[Edge]) -> Vec<usize> {
    let mut successors = vec![Vec::new(); count];
    edges.iter().for_each(|edge| successors[edge.from].push(edge.to));
    let (mut order, mut seen, mut left) = (vec![0; count], vec![false; count], count);
    for start in 0..count {
        let mut path = if std::mem::replace(&mut seen[start], true) { Vec::new() } else { vec![start] };
        while let Some(&last) = path.last() {
            match successors[last].pop() {
                Some(next) if !std::mem::replace(&mut seen[next], true) => path.push(next),
                Some(_) => {}
                None => {
                    left -= 1;
                    order[last] = left;
                    path.pop();
                }
            }
        }
    }
    order
}

/// Sweeps down and up, drawing each place toward its neighbours in the row just left. The last sweeps keep the order.
fn arrange(places: &mut [Place], rows: &mut [Vec<usize>], routes: &[Route]) {
    let (mut above, mut below) = (vec![Vec::new(); places.len()], vec![Vec::new(); places.len()]);
    for pair in routes.iter().flat_map(|route| route.places.windows(2)) {
        below[pair[0]].push(pair[1]);
        above[pair[1]].push(pair[0]);
    }
    for sweep in 0..3 * SWEEPS {
        let is_down = sweep % 2 == 0;
        for step in 0..rows.len() {
            let row = &mut rows[if is_down { step } else { rows.len() - 1 - step }];
            for &place in row.iter() {
                let (near, far) = if is_down { (&above, &below) } else { (&below, &above) };
                let neighbours = near[place].iter().chain(far[place].iter().filter(|_| sweep >= SWEEPS));
                let (sum, count) =
                    neighbours.fold((0.0, 0.0), |(sum, count), next| (sum + places[*next].x, count + 1.0));
                if count > 0.0 {
                    places[place].x = sum / count;
                }
            }
            if sweep < SWEEPS {
                row.sort_by(|first, second| places[*first].x.total_cmp(&places[*second].x));
            }
            spread(places, row);
        }
    }
}

/// Moves the places of a row as little as possible so that none overlap: touching ones move as a block.
fn spread(places: &mut [Place], row: &[usize]) {
    let (mut offsets, mut end) = (Vec::with_capacity(row.len()), 0.0);
    let mut blocks: Vec<(f64, usize)> = Vec::new();
    for place in row.iter().map(|place| &places[*place]) {
        let offset = end + place.left;
        end = offset + place.right + GAP;
        offsets.push(offset);
        let (mut start, mut count) = (place.x - offset, 1);
        while let Some((before, size)) = blocks.pop_if(|(before, _)| *before > start) {
            start = (before * size as f64 + start * count as f64) / (size + count) as f64;
            count += size;
        }
        blocks.push((start, count));
    }
    let starts = blocks.into_iter().flat_map(|(start, count)| std::iter::repeat_n(start, count));
    for ((place, offset), start) in row.iter().zip(offsets).zip(starts) {
        places[*place].x = start + offset;
    }
}

/// Stacks the rows and moves the picture to the origin. Returns its size.
fn settle(places: &mut [Place], rows: &[Vec<usize>]) -> (f64, f64) {
    let left = places.iter().map(|place| place.x - place.left).fold(f64::INFINITY, f64::min);
    let (mut width, mut top) = (0.0, 0.0);
    for row in rows {
        let row_height = row.iter().map(|place| places[*place].height).fold(0.0, f64::max);
        for index in row {
            let place = &mut places[*index];
            *place = Place { x: place.x - left, y: top + row_height / 2.0, row_height, ..*place };
            width = f64::max(width, place.x + place.right);
        }
        // The edges of a crowded row slant far, and need more height to be told apart.
        top += row_height + ROW_GAP + (row.len() as f64).min(60.0);
    }
    (width, places.iter().map(|place| place.y + place.height / 2.0).fold(0.0, f64::max))
}
