//! The known name that an unknown one is a slip for.

/// Comparing two names costs the product of their lengths.
const MAX_COMPARED: usize = 64;

/// The nearest of the program's `own` names and the `predefined` ones. Of two as near, the first.
pub fn nearest<'a>(
    name: &str,
    own: impl Iterator<Item = &'a str>,
    predefined: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    if name.len() > MAX_COMPARED {
        return None;
    }
    // In a short name, one more edit finds words that have nothing to do with it.
    let (allowed, lower) = (name.chars().count() / 3, name.to_lowercase());
    let distance = |other: &'a str| (strsim::osa_distance(&lower, &other.to_lowercase()), other);
    let own = own.filter(|other| other.len().abs_diff(lower.len()) <= allowed).map(distance);
    let predefined = predefined.filter(|other| is_mistyped(name, other)).map(distance);
    let near = own.filter(|&(distance, _)| distance <= allowed).chain(predefined);
    near.min_by_key(|&(distance, _)| distance).map(|(_, other)| other)
}

/// A name near a predefined one is often a function of another library: `sinh` is not `sin`, nor `pop` `pow`.
/// So only what a finger does by mistake counts.
fn is_mistyped(name: &str, known: &str) -> bool {
    let letters = |text: &str| text.to_lowercase().chars().filter(|&c| c != '_').collect::<Vec<_>>();
    let (typed, meant) = (letters(name), letters(known));
    let start = typed.iter().zip(&meant).take_while(|(a, b)| a == b).count();
    let end =
        typed[start..].iter().rev().zip(meant[start..].iter().rev()).take_while(|(a, b)| a == b).count();
    let is_inside_long_name = start > 0 && end > 0 && meant.len() >= 5;
    match (&typed[start..typed.len() - end], &meant[start..meant.len() - end]) {
        ([], []) => true,
        _ if typed.len() < 3 => false,
        ([a, b], [c, d]) => (a, b) == (d, c),
        // A singular, such as `line`, is more likely a variable.
        ([], [dropped]) => start > 0 && (end > 0 || *dropped != 's'),
        ([added], []) => typed[..start].last() == Some(added) || is_inside_long_name,
        ([_], [_]) => is_inside_long_name,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PREDEFINED: &str = "print nan sin pow trim fold find log List lines read_file max filter";

    fn guess(name: &str) -> Option<&'static str> {
        nearest(name, ["total", "row"].into_iter(), PREDEFINED.split(' '))
    }

    #[test]
    fn slips_of_the_finger_are_guessed() {
        for (meant, slips) in [
            ("print", "prnt pritn rpint prin printt pprint primt Print"),
            ("read_file", "readFile readfile raed_file"),
            ("max", "mxa MAX"),
            ("total", "totl totals motal"),
        ] {
            slips.split(' ').for_each(|slip| assert_eq!(guess(slip), Some(meant), "{slip}"));
        }
    }

    #[test]
    fn other_functions_are_not() {
        let others =
            "eprint sprint printf tan sinh asin sign pop ltrim foldr rfind log2 last line read_line mix in";
        others.split(' ').for_each(|name| assert_eq!(guess(name), None, "{name}"));
    }
}
