//! The types of MSL, as the host names them.

use tombac_msl::Scalar;

use super::enumeration::metal_enum;

metal_enum! {
    /// The type of an argument, a struct member, a vertex attribute or a function constant.
    #[doc(alias = "MTLDataType")]
    #[non_exhaustive]
    #[allow(missing_docs, reason = "the variants are MSL's types")]
    pub enum DataType {
        None = 0, Struct = 1, Array = 2,
        Float = 3, Float2 = 4, Float3 = 5, Float4 = 6,
        Float2x2 = 7, Float2x3 = 8, Float2x4 = 9, Float3x2 = 10, Float3x3 = 11, Float3x4 = 12,
        Float4x2 = 13, Float4x3 = 14, Float4x4 = 15,
        Half = 16, Half2 = 17, Half3 = 18, Half4 = 19,
        Half2x2 = 20, Half2x3 = 21, Half2x4 = 22, Half3x2 = 23, Half3x3 = 24, Half3x4 = 25,
        Half4x2 = 26, Half4x3 = 27, Half4x4 = 28,
        Int = 29, Int2 = 30, Int3 = 31, Int4 = 32,
        UInt = 33, UInt2 = 34, UInt3 = 35, UInt4 = 36,
        Short = 37, Short2 = 38, Short3 = 39, Short4 = 40,
        UShort = 41, UShort2 = 42, UShort3 = 43, UShort4 = 44,
        Char = 45, Char2 = 46, Char3 = 47, Char4 = 48,
        UChar = 49, UChar2 = 50, UChar3 = 51, UChar4 = 52,
        Bool = 53, Bool2 = 54, Bool3 = 55, Bool4 = 56,
        Texture = 58, Sampler = 59, Pointer = 60,
        Long = 81, Long2 = 82, Long3 = 83, Long4 = 84,
        ULong = 85, ULong2 = 86, ULong3 = 87, ULong4 = 88,
        BFloat = 121, BFloat2 = 122, BFloat3 = 123, BFloat4 = 124,
    }
}

/// Each scalar type, whose vectors have the three numbers after it.
const SCALARS: [(Scalar, DataType); 12] = [
    (Scalar::F32, DataType::Float),
    (Scalar::F16, DataType::Half),
    (Scalar::I32, DataType::Int),
    (Scalar::U32, DataType::UInt),
    (Scalar::I16, DataType::Short),
    (Scalar::U16, DataType::UShort),
    (Scalar::I8, DataType::Char),
    (Scalar::U8, DataType::UChar),
    (Scalar::Bool, DataType::Bool),
    (Scalar::I64, DataType::Long),
    (Scalar::U64, DataType::ULong),
    (Scalar::BF16, DataType::BFloat),
];

impl DataType {
    /// The bytes of one component and the number of components, if this is a scalar or a vector.
    pub fn components(self) -> Option<(usize, usize)> {
        self.lanes().map(|(scalar, lanes)| (scalar.size() as usize, usize::from(lanes)))
    }

    /// A scalar, or a vector of two to four.
    pub(crate) fn of(scalar: Scalar, lanes: u8) -> Self {
        let first = SCALARS.iter().find(|(known, _)| *known == scalar);
        first.map_or(Self::None, |(_, first)| first.plus(lanes - 1))
    }

    pub(crate) fn matrix(scalar: Scalar, columns: u8, rows: u8) -> Self {
        let first = if scalar == Scalar::F16 { Self::Half2x2 } else { Self::Float2x2 };
        first.plus(3 * (columns - 2) + (rows - 2))
    }

    /// The scalar type and the number of lanes, if this is a scalar or a vector.
    pub(crate) fn lanes(self) -> Option<(Scalar, u8)> {
        SCALARS.iter().find_map(|&(scalar, first)| {
            let extra = (self as u8).checked_sub(first as u8).filter(|&extra| extra < 4)?;
            Some((scalar, extra + 1))
        })
    }

    fn plus(self, steps: u8) -> Self {
        Self::from_raw(self as u64 + u64::from(steps)).unwrap_or(Self::None)
    }

    pub(crate) fn from_msl(ty: &tombac_msl::DataType) -> Self {
        use tombac_msl::DataType as Msl;

        match *ty {
            Msl::Scalar(scalar) => Self::of(scalar, 1),
            Msl::Vector { scalar, lanes, .. } => Self::of(scalar, lanes),
            Msl::Matrix { scalar, columns, rows } => Self::matrix(scalar, columns, rows),
            Msl::Array { .. } => Self::Array,
            Msl::Struct(_) => Self::Struct,
            Msl::Pointer => Self::Pointer,
            Msl::Texture(_) => Self::Texture,
            Msl::Sampler => Self::Sampler,
            _ => Self::None,
        }
    }
}
