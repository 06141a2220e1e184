//! Tells `if d then e else f` from the prefix form `if d e f`: an `if` is a prefix form unless a `then` claims it.

use super::Terminal;

/// Which `if` a `then` claims when several wait for one, as in `if if a b c then d else e`.
#[derive(Clone, Copy)]
pub enum ThenOwner {
    Nearest,
    Outermost,
}

/// Gives each `if` its terminal, and says whether any `then` had a choice.
pub fn pair_conditionals(terminals: &mut [Terminal], claim: ThenOwner) -> bool {
    let (mut waiting, mut had_choice) = (Vec::new(), false);
    // For each phrase that is open, how many `if`s waited outside it.
    let mut fences: Vec<usize> = Vec::new();
    for at in 0..terminals.len() {
        let outside = fences.last().copied().unwrap_or(0);
        match terminals[at].kind {
            "if" | "prefix-if" => {
                terminals[at].kind = "prefix-if";
                waiting.push(at);
            }
            "then" if waiting.len() > outside => {
                had_choice |= waiting.len() > outside + 1;
                let claimed = match claim {
                    ThenOwner::Nearest => waiting.len() - 1,
                    ThenOwner::Outermost => outside,
                };
                terminals[waiting[claimed]].kind = "if";
                waiting.truncate(claimed);
                fences.push(claimed);
            }
            "," | "also" | "define" | ";" => waiting.truncate(outside),
            kind if kind == "local" || terminals[at].opens() => fences.push(waiting.len()),
            kind if matches!(kind, "else" | "in") || terminals[at].closes() => {
                waiting.truncate(fences.pop().unwrap_or(0));
            }
            _ => {}
        }
    }
    had_choice
}
