//! The description of a sampler, and its enumerations.

use tombac_msl as msl;

use crate::base::enumeration::metal_enum;

metal_enum! {
    /// How texels are combined within one mipmap level.
    #[doc(alias = "MTLSamplerMinMagFilter")]
    #[derive(Default)]
    #[non_exhaustive]
    pub enum SamplerMinMagFilter {
        /// The texel nearest to the sample point.
        #[default]
        Nearest = 0,
        /// A linear blend of two texels in each dimension.
        Linear = 1,
    }

    /// How mipmap levels are chosen and combined.
    #[doc(alias = "MTLSamplerMipFilter")]
    #[derive(Default)]
    #[non_exhaustive]
    pub enum SamplerMipFilter {
        /// Always level 0.
        #[default]
        NotMipmapped = 0,
        /// The nearest level.
        Nearest = 1,
        /// A linear blend of two levels.
        Linear = 2,
    }

    /// What a coordinate outside the texture reads.
    #[doc(alias = "MTLSamplerAddressMode")]
    #[derive(Default)]
    #[non_exhaustive]
    pub enum SamplerAddressMode {
        /// The texel at the edge.
        #[default]
        ClampToEdge = 0,
        /// The mirror image from -1 to 0, and the edge beyond.
        MirrorClampToEdge = 1,
        /// The texture, repeated.
        Repeat = 2,
        /// The texture and its mirror image in turn.
        MirrorRepeat = 3,
        /// Zero, with an alpha of 1 if the format has none. As on Apple's GPUs, a border colour
        /// other than the default takes the place of zero.
        ClampToZero = 4,
        /// The sampler's border colour.
        ClampToBorderColor = 5,
    }

    /// The colour that [`SamplerAddressMode::ClampToBorderColor`] reads.
    #[doc(alias = "MTLSamplerBorderColor")]
    #[derive(Default)]
    #[non_exhaustive]
    pub enum SamplerBorderColor {
        /// (0, 0, 0, 0)
        #[default]
        TransparentBlack = 0,
        /// (0, 0, 0, 1)
        OpaqueBlack = 1,
        /// (1, 1, 1, 1)
        OpaqueWhite = 2,
    }

    /// A test of a new value against a stored one.
    #[doc(alias = "MTLCompareFunction")]
    #[expect(clippy::exhaustive_enums, reason = "the set is complete")]
    pub enum CompareFunction {
        /// Never passes.
        Never = 0,
        /// Passes if the new value is less.
        Less = 1,
        /// Passes if the values are equal.
        Equal = 2,
        /// Passes if the new value is less or equal.
        LessEqual = 3,
        /// Passes if the new value is greater.
        Greater = 4,
        /// Passes if the values differ.
        NotEqual = 5,
        /// Passes if the new value is greater or equal.
        GreaterEqual = 6,
        /// Always passes.
        Always = 7,
    }
}

/// The compiler's and wgpu's names of each comparison, in the order of Metal's numbers.
const COMPARISONS: [(msl::CompareFunction, wgpu::CompareFunction); 8] = [
    (msl::CompareFunction::Never, wgpu::CompareFunction::Never),
    (msl::CompareFunction::Less, wgpu::CompareFunction::Less),
    (msl::CompareFunction::Equal, wgpu::CompareFunction::Equal),
    (msl::CompareFunction::LessEqual, wgpu::CompareFunction::LessEqual),
    (msl::CompareFunction::Greater, wgpu::CompareFunction::Greater),
    (msl::CompareFunction::NotEqual, wgpu::CompareFunction::NotEqual),
    (msl::CompareFunction::GreaterEqual, wgpu::CompareFunction::GreaterEqual),
    (msl::CompareFunction::Always, wgpu::CompareFunction::Always),
];

impl From<CompareFunction> for wgpu::CompareFunction {
    fn from(function: CompareFunction) -> Self {
        COMPARISONS[function as usize].1
    }
}

/// A sampler without a comparison fails every one.
pub(super) fn native_comparison(state: &msl::ConstSampler) -> wgpu::CompareFunction {
    let found = COMPARISONS.iter().find(|pair| Some(pair.0) == state.compare);
    found.map_or(wgpu::CompareFunction::Never, |pair| pair.1)
}

/// Describes a sampler. The default takes the nearest texel of level 0 and clamps to the edge.
#[doc(alias = "MTLSamplerDescriptor")]
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SamplerDescriptor {
    /// A name for errors and graphics debuggers.
    pub label: Option<String>,
    /// The filter when a pixel covers more than a texel.
    pub min_filter: SamplerMinMagFilter,
    /// The filter when a pixel covers less than a texel.
    pub mag_filter: SamplerMinMagFilter,
    /// The filter between mipmap levels.
    pub mip_filter: SamplerMipFilter,
    /// The most samples taken along a stretched footprint, from 1 to 16.
    pub max_anisotropy: usize,
    /// The address mode across the width.
    pub s_address_mode: SamplerAddressMode,
    /// The address mode across the height.
    pub t_address_mode: SamplerAddressMode,
    /// The address mode across the depth.
    pub r_address_mode: SamplerAddressMode,
    /// The colour of [`SamplerAddressMode::ClampToBorderColor`].
    pub border_color: SamplerBorderColor,
    /// Whether coordinates run from 0 to 1, and not in pixels.
    pub normalized_coordinates: bool,
    /// The least level of detail.
    pub lod_min_clamp: f32,
    /// The greatest level of detail.
    pub lod_max_clamp: f32,
    /// A hint that the level of detail may be averaged over pixels. It has no effect.
    pub lod_average: bool,
    /// The test of `sample_compare` and `gather_compare`.
    pub compare_function: CompareFunction,
    /// Whether the sampler may be put in an argument buffer. Every sampler may.
    pub support_argument_buffers: bool,
}

impl Default for SamplerDescriptor {
    fn default() -> Self {
        Self {
            label: None,
            min_filter: SamplerMinMagFilter::Nearest,
            mag_filter: SamplerMinMagFilter::Nearest,
            mip_filter: SamplerMipFilter::NotMipmapped,
            max_anisotropy: 1,
            s_address_mode: SamplerAddressMode::ClampToEdge,
            t_address_mode: SamplerAddressMode::ClampToEdge,
            r_address_mode: SamplerAddressMode::ClampToEdge,
            border_color: SamplerBorderColor::TransparentBlack,
            normalized_coordinates: true,
            lod_min_clamp: 0.0,
            lod_max_clamp: f32::MAX,
            lod_average: false,
            compare_function: CompareFunction::Never,
            support_argument_buffers: false,
        }
    }
}

impl SamplerDescriptor {
    /// The same sampler as MSL would declare it.
    pub(super) fn state(&self) -> msl::ConstSampler {
        let filter = |filter| match filter {
            SamplerMinMagFilter::Nearest => msl::Filter::Nearest,
            SamplerMinMagFilter::Linear => msl::Filter::Linear,
        };
        let address = |mode| match mode {
            SamplerAddressMode::ClampToEdge => msl::AddressMode::ClampToEdge,
            SamplerAddressMode::MirrorClampToEdge => msl::AddressMode::MirrorClampToEdge,
            SamplerAddressMode::Repeat => msl::AddressMode::Repeat,
            SamplerAddressMode::MirrorRepeat => msl::AddressMode::MirroredRepeat,
            SamplerAddressMode::ClampToZero => msl::AddressMode::ClampToZero,
            SamplerAddressMode::ClampToBorderColor => msl::AddressMode::ClampToBorder,
        };
        let mut state = msl::ConstSampler::default();
        state.pixel_coordinates = !self.normalized_coordinates;
        state.address =
            [self.s_address_mode, self.t_address_mode, self.r_address_mode].map(address);
        state.border_color = match self.border_color {
            SamplerBorderColor::TransparentBlack => msl::BorderColor::TransparentBlack,
            SamplerBorderColor::OpaqueBlack => msl::BorderColor::OpaqueBlack,
            SamplerBorderColor::OpaqueWhite => msl::BorderColor::OpaqueWhite,
        };
        state.mag_filter = filter(self.mag_filter);
        state.min_filter = filter(self.min_filter);
        state.mip_filter = match self.mip_filter {
            SamplerMipFilter::NotMipmapped => None,
            SamplerMipFilter::Nearest => Some(msl::Filter::Nearest),
            SamplerMipFilter::Linear => Some(msl::Filter::Linear),
        };
        state.compare = Some(COMPARISONS[self.compare_function as usize].0);
        state.lod_clamp = Some([self.lod_min_clamp, self.lod_max_clamp].map(f32::to_bits));
        state.max_anisotropy = u8::try_from(self.max_anisotropy).ok();
        state
    }
}
