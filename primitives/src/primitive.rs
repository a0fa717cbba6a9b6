//! L-Lang's primitives, which take one operand, and the names of its types.

use serde::{Deserialize, Serialize};

/// What a function does with its operands, which decides what may be changed in place around a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Its result holds nothing of them that can change.
    Reads,
    /// Its result may hold them or their parts, which it marks as shared.
    Keeps,
    /// It uses up the first, and reads the others.
    Changes,
    /// It reads them, and reaches outside the program. It may give nothing.
    Acts,
}

macro_rules! primitives {
    ($($variant:ident $name:literal $effect:ident $can_fail:literal)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Primitive { $($variant,)+ }

        impl Primitive {
            pub const ALL: &[Primitive] = &[$(Primitive::$variant),+];

            pub fn name(self) -> &'static str {
                match self { $(Primitive::$variant => $name,)+ }
            }

            #[inline]
            pub fn effect(self) -> Effect {
                match self { $(Primitive::$variant => Effect::$effect,)+ }
            }

            pub fn can_fail(self) -> bool {
                match self { $(Primitive::$variant => $can_fail,)+ }
            }
        }
    };
}

primitives! {
    //    name           effect   can fail
    Print "_prim_print"  Acts     true
    Len   "_prim_len"    Reads    true
    Tail  "_prim_tail"   Changes  true
    Type  "_prim_type"   Reads    false
    Floor "_prim_floor"  Reads    true
    Sqrt  "_prim_sqrt"   Reads    true
}

impl Primitive {
    /// Whether it leaves a result in `_reg_out`.
    pub fn has_result(self) -> bool {
        self.effect() != Effect::Acts
    }
}

macro_rules! type_names {
    ($($variant:ident)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum TypeName { $($variant,)+ }

        impl TypeName {
            pub const ALL: &[TypeName] = &[$(TypeName::$variant),+];

            pub fn name(self) -> &'static str {
                match self { $(TypeName::$variant => stringify!($variant),)+ }
            }
        }
    };
}

type_names! { Num List Closure Product Primitive Type Str Dict }
