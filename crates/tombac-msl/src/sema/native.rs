//! The functions and templates that analysis provides itself. `builtin` has what each one does.

use crate::ir::BarrierScope;
use crate::symbol::Symbol;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Native {
    AsType,
    IsFunctionConstantDefined,
    IsNullTexture,
    Barrier(BarrierScope),
    /// Another name for this function of the standard library.
    Forward(Symbol),
    /// `__name<Result>(["Variant",] operands...)`: one operation of the IR.
    Intrinsic(Intrinsic),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Intrinsic {
    Math,
    Select,
    All,
    Any,
    Derivative,
    Discard,
    Fence,
    SampleCount,
    Atomic,
    Simd,
    Unsupported,
}

const NATIVES: [(&str, Native); 16] = [
    ("as_type", Native::AsType),
    ("is_function_constant_defined", Native::IsFunctionConstantDefined),
    ("is_null_texture", Native::IsNullTexture),
    ("threadgroup_barrier", Native::Barrier(BarrierScope::Threadgroup)),
    ("simdgroup_barrier", Native::Barrier(BarrierScope::SimdGroup)),
    ("__math", Native::Intrinsic(Intrinsic::Math)),
    ("__select", Native::Intrinsic(Intrinsic::Select)),
    ("__all", Native::Intrinsic(Intrinsic::All)),
    ("__any", Native::Intrinsic(Intrinsic::Any)),
    ("__derivative", Native::Intrinsic(Intrinsic::Derivative)),
    ("__discard", Native::Intrinsic(Intrinsic::Discard)),
    ("__fence", Native::Intrinsic(Intrinsic::Fence)),
    ("__sample_count", Native::Intrinsic(Intrinsic::SampleCount)),
    ("__atomic_op", Native::Intrinsic(Intrinsic::Atomic)),
    ("__simd", Native::Intrinsic(Intrinsic::Simd)),
    ("__unsupported", Native::Intrinsic(Intrinsic::Unsupported)),
];

impl Native {
    pub fn named(name: &str) -> Option<Self> {
        NATIVES.iter().find(|(other, _)| *other == name).map(|&(_, native)| native)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BuiltinTemplate {
    /// Owns the parameter that a variable's `auto` stands for.
    Auto,
    /// `T[N]` in a pattern.
    CArray,
    /// `C<T>` in a pattern, where `C` is a template parameter. That is its first argument.
    Application,
    Vector,
    PackedVector,
    Matrix,
    Array,
    Atomic,
    Texture,
    ScalarOf,
    WithScalar,
    UnderlyingType,
    Lanes,
    IsEnum,
    IsClass,
    IsUnion,
    IsConvertible,
    IsBaseOf,
    FastMath,
}
