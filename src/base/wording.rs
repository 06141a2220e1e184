//! Small helpers for the sentences in messages.

use std::fmt::Display;

/// The candidate that `word` is most likely a misspelling of.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = word.chars().count();
    if length > 64 {
        return None;
    }
    let (lower, own, mut best) = (word.to_lowercase(), letters(word), None);
    for candidate in candidates {
        let (allowed, theirs) = (best.map_or(length / 3, |(distance, _)| distance), letters(candidate));
        // An edit brings or takes at most one letter, which rules out most words at little cost.
        let least = (own & !theirs).count_ones().max((theirs & !own).count_ones()) as usize;
        if least <= allowed && candidate != word && candidate.chars().count().abs_diff(length) <= allowed {
            let found = (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate);
            best = best.into_iter().chain(Some(found).filter(|_| found.0 <= allowed)).min();
        }
    }
    best.map(|(_, candidate)| candidate)
}

/// The set of a word's ASCII characters, whatever their case.
fn letters(word: &str) -> u128 {
    word.bytes().filter(u8::is_ascii).fold(0, |set, byte| set | 1 << byte.to_ascii_lowercase())
}

pub fn did_you_mean<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    closest(word, candidates).map(|candidate| format!("did you mean `{candidate}`?"))
}

/// `a, b and c`, with `conjunction` before the last.
pub fn series(items: impl IntoIterator<Item = impl Display>, conjunction: &str) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} {conjunction} {last}", others.join(", ")),
        None => String::new(),
    }
}

pub fn quoted(item: impl Display) -> String {
    format!("`{item}`")
}

/// `1,234,567`.
pub fn grouped(number: impl Display) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// `1 step`, `2 steps`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// At most `width` characters of `text`.
pub fn shortened(text: &str, width: usize) -> String {
    match text.char_indices().nth(width) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_near_words_are_suggested() {
        assert_eq!(closest("lenght", ["length", "left"]), Some("length"));
        assert_eq!(closest("x", ["y", "xs"]), None);
    }

    #[test]
    fn numbers_and_series_read_as_english() {
        assert_eq!(counted(1_234_567, "step"), "1,234,567 steps");
        assert_eq!(series(["a", "b", "c"], "or"), "a, b or c");
    }
}
