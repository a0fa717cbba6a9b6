//! Copying values out of a run's heap and into it. Each copy keeps its own stack, copies a shared part once, and
//! counts against the heap's limit.

use super::value::{Constructor, Datum, Shape, Value};
use llc_frontend::llang::data;
use llc_frontend::text::count;
use llc_runtime::{Fault, Runtime, Value as Word, View};
use rustc_hash::FxHashMap;

enum Task<T> {
    Copy(T),
    /// Its parts have been copied, and are the last so many results.
    Join(T, Shape, usize),
}

/// `refusal` starts the sentence about a part that is no data.
pub fn out_of(runtime: &mut Runtime, word: Word, refusal: impl Fn() -> String) -> Result<Value, Fault> {
    let (mut tasks, mut results, mut bytes) = (vec![Task::Copy(word)], Vec::new(), 0);
    let mut copies: FxHashMap<Word, Value> = FxHashMap::default();
    let mut constructors: FxHashMap<u32, Constructor> = FxHashMap::default();
    while let Some(task) = tasks.pop() {
        runtime.allow_copy(bytes)?;
        let mut open = |word, shape, parts: &[Word]| {
            tasks.push(Task::Join(word, shape, parts.len()));
            tasks.extend(parts.iter().rev().copied().map(Task::Copy));
            bytes += size_of_val(parts);
        };
        let (word, copy) = match task {
            Task::Join(word, shape, count) => {
                (word, Value::compound(shape, results.split_off(results.len() - count)))
            }
            Task::Copy(word) if let Some(copy) = copies.get(&word) => {
                results.push(copy.clone());
                continue;
            }
            Task::Copy(word) => match word.view() {
                View::Number(x) => (word, x.into()),
                View::String(text) => {
                    bytes += text.len();
                    (word, Value::from(&*text.utf8()))
                }
                View::List(list) => {
                    open(word, Shape::List, runtime.elements(list)?);
                    continue;
                }
                View::Product(elements) => {
                    open(word, Shape::Product, elements);
                    continue;
                }
                View::Dict(dict) => {
                    open(word, Shape::Dict, &Vec::from_iter(runtime.entries(dict)?.flatten().copied()));
                    continue;
                }
                View::Data(tag, fields) => {
                    let constructor = constructors.entry(tag).or_insert_with(|| {
                        let own = runtime.constructor(tag);
                        Constructor {
                            name: own.name.as_str().into(),
                            origin: Some((tag, own.fields.as_slice().into())),
                        }
                    });
                    open(word, Shape::Data(constructor.clone()), fields);
                    continue;
                }
                View::Closure(_) | View::Primitive(_) | View::Native(_) | View::Type(_) | View::Nothing => {
                    return Err(Fault::Host(format!("{} {}", refusal(), word.kind()).into()));
                }
            },
        };
        if !word.is_scalar() && !tasks.is_empty() {
            copies.insert(word, copy.clone());
        }
        results.push(copy);
    }
    Ok(results.swap_remove(0))
}

pub fn into(runtime: &mut Runtime, value: &Value) -> Result<Word, Fault> {
    let (mut tasks, mut results, mut bytes) = (vec![Task::Copy(value)], Vec::new(), 0);
    let mut copies: FxHashMap<usize, Word> = FxHashMap::default();
    while let Some(task) = tasks.pop() {
        runtime.allow_copy(bytes)?;
        let (value, copy) = match task {
            Task::Join(value, shape, count) => {
                (value, join(runtime, shape, &results.split_off(results.len() - count))?)
            }
            Task::Copy(value) if let Some(&copy) = value.identity().and_then(|it| copies.get(&it)) => {
                copy.share();
                results.push(copy);
                continue;
            }
            Task::Copy(value) => match &value.0 {
                Datum::Number(x) => (value, Word::number(*x)),
                Datum::String(text) => {
                    bytes += text.chars().count();
                    (value, runtime.string(text)?)
                }
                Datum::Compound(shape, parts) => {
                    tasks.push(Task::Join(value, shape.clone(), parts.0.len()));
                    tasks.extend(parts.0.iter().rev().map(Task::Copy));
                    bytes += size_of::<Word>() * parts.0.len();
                    continue;
                }
            },
        };
        copies.extend(value.identity().map(|identity| (identity, copy)));
        results.push(copy);
    }
    Ok(results[0])
}

fn join(runtime: &mut Runtime, shape: Shape, parts: &[Word]) -> Result<Word, Fault> {
    match shape {
        Shape::List => runtime.list(parts),
        Shape::Product => Ok(runtime.heap.product(parts)),
        Shape::Data(constructor) => {
            let tag = tag_of(runtime, &constructor, parts.len())?;
            Ok(runtime.heap.variant(tag, parts))
        }
        Shape::Dict => {
            parts.as_chunks().0.iter().try_fold(runtime.empty_dict(parts.len() / 2), |dict, &[key, value]| {
                runtime.insert_owned(dict.as_dict().expect("it was made as one"), key, value)
            })
        }
    }
}

fn tag_of(
    runtime: &Runtime,
    Constructor { name, origin }: &Constructor,
    fields: usize,
) -> Result<u32, Fault> {
    let table = runtime.constructors();
    if let Some((tag, names)) = origin
        && table.get(*tag).is_some_and(|own| own.name == **name && own.fields == **names)
    {
        return Ok(*tag);
    }
    let mut named = table.iter().rev().filter(|(_, own)| own.name == **name);
    // The predefined constructors come first in the table, and a declared one hides them.
    let problem = match (named.next(), named.find(|(tag, _)| !data::is_predefined(*tag))) {
        (None, _) => format!("the program has no constructor `{name}`"),
        (_, Some(_)) => format!("several files of the program declare a constructor `{name}`"),
        (Some((tag, own)), _) if own.fields.len() == fields => return Ok(tag),
        (Some((_, own)), _) => {
            format!("`{name}` has {}, but was given {fields}", count(own.fields.len(), "field"))
        }
    };
    Err(Fault::Host(problem.into()))
}
