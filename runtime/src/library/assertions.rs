//! `assert_equal`, which says where two values first differ.

use crate::text::Text;
use crate::{Fault, Runtime, Value, View};

/// The most bytes that the message shows of each whole value.
const SHOWN: usize = 200;
/// The longest path that it follows.
const MAX_DEPTH: usize = 64;

/// How two values differ.
enum Difference {
    /// In the parts at this step of a path.
    Within(String, Value, Value),
    /// As this clause says.
    Here(String),
}

impl Runtime {
    pub(super) fn assert_equal(&mut self, got: Value, expected: Value) -> Result<Value, Fault> {
        if self.equal(got, expected)? {
            return Ok(Value::NOTHING);
        }
        let mut message =
            format!("got {}, but expected {}", self.show(got, SHOWN), self.show(expected, SHOWN));
        let (mut path, mut parts, mut clause) = (String::new(), (got, expected), None);
        for _ in 0..MAX_DEPTH {
            match self.difference(parts.0, parts.1)? {
                Some(Difference::Within(step, a, b)) => (path, parts) = (format!("{path}.{step}"), (a, b)),
                Some(Difference::Here(how)) => {
                    clause = Some(how);
                    break;
                }
                None => break,
            }
        }
        let values = || format!("got {}, but expected {}", self.quote(parts.0), self.quote(parts.1));
        match clause {
            clause if !path.is_empty() => {
                message += &format!("; at `{path}`, {}", clause.unwrap_or_else(values))
            }
            Some(clause) => message += &format!("; {clause}"),
            None => {}
        }
        Err(Fault::Failed(format!("`assert_equal` {message}").into()))
    }

    /// For values that are not equal. `None` if there is no more to say than what they are.
    fn difference(&mut self, got: Value, expected: Value) -> Result<Option<Difference>, Fault> {
        let (xs, ys) = match (got.view(), expected.view()) {
            (View::List(x), View::List(y)) => (self.elements(x)?, self.elements(y)?),
            (View::Product(xs), View::Product(ys)) => (xs, ys),
            (View::Data(x, xs), View::Data(y, ys)) if x == y => (xs, ys),
            (View::String(x), View::String(y)) if x.len().max(y.len()) > 1 => {
                let at = x.codes().zip(y.codes()).take_while(|(x, y)| x == y).count();
                let mut rest = |whole: Value, text: Text| {
                    let rest = self.substring(whole.plain(), text, at, text.len());
                    self.quote(rest)
                };
                let (x, y) = (rest(got, x), rest(expected, y));
                return Ok(Some(Difference::Here(format!(
                    "from character {at} on, got {x}, but expected {y}"
                ))));
            }
            (View::Dict(x), View::Dict(y)) => {
                let (own, wanted) = (self.entries(x)?, self.entries(y)?);
                for &[key, value] in own {
                    let Some((_, &other)) = self.locate(y, key)? else {
                        return Ok(Some(Difference::Here(format!(
                            "the key {} is not expected",
                            self.quote(key)
                        ))));
                    };
                    if !self.equal(value, other)? {
                        return Ok(Some(Difference::Within(format!("({})", self.quote(key)), value, other)));
                    }
                }
                for &[key, _] in wanted {
                    if self.locate(x, key)?.is_none() {
                        return Ok(Some(Difference::Here(format!("the key {} is missing", self.quote(key)))));
                    }
                }
                return Ok(None);
            }
            _ => return Ok(None),
        };
        for (index, (&x, &y)) in xs.iter().zip(ys).enumerate() {
            if !self.equal(x, y)? {
                let field =
                    got.plain().as_variant().map(|(tag, _)| self.constructor(tag).fields[index].clone());
                return Ok(Some(Difference::Within(field.unwrap_or_else(|| index.to_string()), x, y)));
            }
        }
        let at = xs.len().min(ys.len());
        Ok(match (xs.get(at), ys.get(at)) {
            (Some(&x), _) => Some(format!("element {at} is {}, and is not expected", self.quote(x))),
            (_, Some(&y)) => Some(format!("element {at} is missing, and should be {}", self.quote(y))),
            _ => None,
        }
        .map(Difference::Here))
    }
}
