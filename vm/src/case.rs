//! Choosing the alternative of a `casejump`: its meaning, and the jump tables of the tight loop.

use llc_bytecode::{CaseTable, Lang};
use llc_runtime::value::{DATA, OTHER, VARIANT};
use llc_runtime::{Constructors, Fault, Value};

/// A jump table may have this many gaps, and three more for each alternative.
const GAPS: usize = 64;

/// Gives the op to go on with.
pub(crate) fn choose(
    table: &CaseTable,
    value: Value,
    lang: Lang,
    declared: &Constructors,
) -> Result<u32, Fault> {
    if lang == Lang::L {
        let found = value.as_constructed().and_then(|(tag, fields)| table.find(tag, fields.len() as u32));
        return found.map(|alt| alt.to).or(table.otherwise).ok_or(Fault::Malformed("a default is missing"));
    }
    let data = value.node(DATA).map(|node| (node.aux(), node.count()));
    let Some((tag, fields)) = data.or(value.as_nullary().map(|tag| (tag, 0))) else {
        return Err(Fault::NotData(value.core_kind()));
    };
    match table.alternatives.binary_search_by_key(&tag, |alt| alt.tag).map(|index| table.alternatives[index])
    {
        Ok(alt) if alt.fields as usize == fields => Ok(alt.to),
        Ok(alt) => Err(Fault::BinderCount { tag, fields, binders: alt.fields as usize }),
        Err(_) => table.otherwise.ok_or_else(|| Fault::no_alternative(tag, declared)),
    }
}

/// How far forward each alternative is, in ops. A distance of 0 leaves the choice to [`choose`].
pub(crate) struct JumpTable {
    least: u32,
    /// By tag, from the least on: the number of fields, and the distance.
    by_tag: Box<[Option<(u32, u32)>]>,
    /// The same for each of L-Lang's products.
    products: Box<[(u32, u32)]>,
    otherwise: u32,
}

impl JumpTable {
    /// For the op at `pc`, unless the tags are too far apart.
    pub fn new(table: &CaseTable, pc: u32, lang: Lang) -> Option<JumpTable> {
        let first_tagged = table.alternatives.partition_point(|alt| lang == Lang::L && alt.tag == 0);
        let (products, tagged) = table.alternatives.split_at(first_tagged);
        let least = tagged.first().map_or(0, |alt| alt.tag);
        let span = tagged.last().map_or(0, |alt| u64::from(alt.tag - least) + 1);
        let mut by_tag =
            vec![None; usize::try_from(span).ok().filter(|span| *span <= 4 * tagged.len() + GAPS)?];
        tagged.iter().for_each(|alt| by_tag[(alt.tag - least) as usize] = Some((alt.fields, alt.to - pc)));
        Some(JumpTable {
            least,
            by_tag: by_tag.into(),
            products: products.iter().map(|alt| (alt.fields, alt.to - pc)).collect(),
            otherwise: table.otherwise.map_or(0, |to| to - pc),
        })
    }

    #[inline(always)]
    fn tagged(&self, tag: u32, fields: usize) -> u32 {
        match self.by_tag.get(tag.wrapping_sub(self.least) as usize) {
            Some(&Some((own, distance))) if own as usize == fields => distance,
            Some(Some(_)) => 0,
            _ => self.otherwise,
        }
    }

    #[inline(always)]
    pub fn in_core(&self, value: Value) -> u32 {
        match value.node(DATA) {
            Some(node) => self.tagged(node.aux(), node.count()),
            None => value.as_nullary().map_or(0, |tag| self.tagged(tag, 0)),
        }
    }

    #[inline(always)]
    pub fn in_l_lang(&self, value: Value) -> u32 {
        let size = match (value.node(VARIANT), value.as_nullary(), value.node(DATA)) {
            (Some(node), ..) => return self.tagged(node.aux(), node.count()),
            (_, Some(tag @ 1..), _) => return self.tagged(tag, 0),
            (_, Some(_), _) => 0,
            (.., Some(product)) => product.count() as u32,
            // It may be a value under `: T`.
            _ if value.has_tag(OTHER) => return 0,
            _ => return self.otherwise,
        };
        self.products.iter().find(|(own, _)| *own == size).map_or(self.otherwise, |(_, distance)| *distance)
    }
}
