//! Function constants, and the values that specialise a function.

use tombac_msl::{ConstantValue, ConstantValues, Scalar};

use crate::base::data_type::DataType;
use crate::base::error::{Error, Result, ensure};

/// The declaration of a `[[function_constant(index)]]`.
#[doc(alias = "MTLFunctionConstant")]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FunctionConstant {
    /// The variable's name.
    pub name: String,
    /// Its index.
    pub index: usize,
    /// Its type.
    pub data_type: DataType,
    /// Whether the function can't be specialised without a value for it.
    pub required: bool,
}

impl FunctionConstant {
    pub(super) fn new(declared: tombac_msl::FunctionConstant) -> Self {
        Self {
            index: declared.index as usize,
            data_type: DataType::of(declared.scalar, declared.lanes),
            required: declared.required,
            name: declared.name,
        }
    }
}

/// Values for function constants, by index or by name. Each must have the type that the shader
/// declares; those that a function doesn't use are ignored.
///
/// ```
/// let mut values = tombac::FunctionConstantValues::new();
/// values.set(0, true).set(1, [0.5_f32, 2.0]).set_named("count", 3_u32);
/// ```
#[doc(alias = "MTLFunctionConstantValues")]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FunctionConstantValues(pub(super) ConstantValues);

impl FunctionConstantValues {
    /// No values.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the constant at `index`.
    #[doc(alias = "setConstantValue")]
    pub fn set(&mut self, index: usize, value: impl ConstantType) -> &mut Self {
        self.0.by_index.insert(saturate(index), value.value());
        self
    }

    /// Sets the constant named `name`. A value given by index takes precedence.
    pub fn set_named(&mut self, name: &str, value: impl ConstantType) -> &mut Self {
        self.0.by_name.insert(name.to_owned(), value.value());
        self
    }

    /// Sets the constant at `index` from the bytes of a value, as they lie in memory.
    pub fn set_bytes(&mut self, index: usize, data_type: DataType, bytes: &[u8]) -> Result<()> {
        self.0.by_index.insert(saturate(index), decode(data_type, bytes)?);
        Ok(())
    }

    /// Sets the constant named `name` from the bytes of a value, as they lie in memory.
    pub fn set_named_bytes(&mut self, name: &str, data_type: DataType, bytes: &[u8]) -> Result<()> {
        self.0.by_name.insert(name.to_owned(), decode(data_type, bytes)?);
        Ok(())
    }

    /// Forgets every value.
    pub fn reset(&mut self) {
        *self = Self::default();
    }
}

/// Narrows an index, so that one which is too large for any constant is still too large.
fn saturate(index: usize) -> u32 {
    u32::try_from(index).unwrap_or(u32::MAX)
}

fn decode(data_type: DataType, bytes: &[u8]) -> Result<ConstantValue> {
    let (scalar, lanes) = data_type.lanes().ok_or_else(|| {
        Error::invalid(format!("a function constant is a scalar or a vector, not {data_type}"))
    })?;
    let width = scalar.size() as usize;
    let size = width * usize::from(lanes);
    ensure!(bytes.len() >= size, "a {data_type} needs {size} bytes, and has {}", bytes.len());
    let lane = |bytes: &[u8]| {
        let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
        if scalar == Scalar::Bool { u64::from(bits != 0) } else { bits }
    };
    Ok(ConstantValue { scalar, lanes: bytes[..size].chunks(width).map(lane).collect() })
}

/// A Rust type that stands for an MSL scalar: `bool`, the integers, `f32`, and `f16` and `bf16`
/// of the `half` crate.
pub trait ConstantScalar: sealed::Lane {}

/// A Rust type that a function constant can be set from: a [`ConstantScalar`], or an array of
/// two to four for a vector.
pub trait ConstantType: sealed::Value {}

#[expect(unnameable_types, reason = "that is what seals the traits")]
mod sealed {
    use tombac_msl::ConstantValue;

    pub trait Lane: Copy {
        fn vector<const N: usize>(lanes: [Self; N]) -> ConstantValue;
    }

    pub trait Value {
        fn value(self) -> ConstantValue;
    }
}

macro_rules! scalars {
    ($($ty:ty),*) => {$(
        impl ConstantScalar for $ty {}

        impl sealed::Lane for $ty {
            fn vector<const N: usize>(lanes: [Self; N]) -> ConstantValue {
                lanes.into()
            }
        }
    )*};
}

scalars!(bool, i8, u8, i16, u16, i32, u32, i64, u64, half::f16, half::bf16, f32);

impl<T: ConstantScalar> ConstantType for T {}

impl<T: ConstantScalar> sealed::Value for T {
    fn value(self) -> ConstantValue {
        T::vector([self])
    }
}

impl<T: ConstantScalar, const N: usize> ConstantType for [T; N] {}

impl<T: ConstantScalar, const N: usize> sealed::Value for [T; N] {
    fn value(self) -> ConstantValue {
        T::vector(self)
    }
}
