//! The enumerations of buffers, textures, samplers and heaps.

use tombac_foundation::prelude::*;

use super::{from_table, mirror, uint8_t};

enumeration!(MTLStorageMode: NSUInteger { Shared = 0, Managed = 1, Private = 2, Memoryless = 3 });
enumeration!(MTLCPUCacheMode: NSUInteger { DefaultCache = 0, WriteCombined = 1 });
enumeration!(MTLHazardTrackingMode: NSUInteger { Default = 0, Untracked = 1, Tracked = 2 });
enumeration!(MTLPurgeableState: NSUInteger {
    KeepCurrent = 1, NonVolatile = 2, Volatile = 3, Empty = 4,
});
options!(MTLResourceOptions: NSUInteger, prefix MTLResource {
    CPUCacheModeDefaultCache = 0, CPUCacheModeWriteCombined = 1,
    StorageModeShared = 0, StorageModeManaged = 1 << 4, StorageModePrivate = 2 << 4,
    StorageModeMemoryless = 3 << 4,
    HazardTrackingModeDefault = 0, HazardTrackingModeUntracked = 1 << 8,
    HazardTrackingModeTracked = 2 << 8,
    OptionCPUCacheModeDefault = 0, OptionCPUCacheModeWriteCombined = 1,
});
header_text!(
    "#define MTLResourceCPUCacheModeShift 0
#define MTLResourceCPUCacheModeMask (0xfUL << MTLResourceCPUCacheModeShift)
#define MTLResourceStorageModeShift 4
#define MTLResourceStorageModeMask (0xfUL << MTLResourceStorageModeShift)
#define MTLResourceHazardTrackingModeShift 8
#define MTLResourceHazardTrackingModeMask (0x3UL << MTLResourceHazardTrackingModeShift)"
);
enumeration!(MTLHeapType: NSInteger { Automatic = 0, Placement = 1, Sparse = 2 });

from_table!(MTLPixelFormat = PixelFormat, and Invalid);
enumeration!(MTLTextureType: NSUInteger {
    _1D = 0, _1DArray = 1, _2D = 2, _2DArray = 3, _2DMultisample = 4, Cube = 5, CubeArray = 6,
    _3D = 7, _2DMultisampleArray = 8, TextureBuffer = 9,
});
options!(MTLTextureUsage: NSUInteger {
    Unknown = 0, ShaderRead = 1, ShaderWrite = 2, RenderTarget = 4, PixelFormatView = 16,
    ShaderAtomic = 32,
});
enumeration!(MTLTextureCompressionType: NSInteger { Lossless = 0, Lossy = 1 });
enumeration!(MTLTextureSwizzle: uint8_t {
    Zero = 0, One = 1, Red = 2, Green = 3, Blue = 4, Alpha = 5,
});
structure!(MTLTextureSwizzleChannels {
    red: MTLTextureSwizzle,
    green: MTLTextureSwizzle,
    blue: MTLTextureSwizzle,
    alpha: MTLTextureSwizzle,
});
header_text!(
    "static inline MTLTextureSwizzleChannels MTLTextureSwizzleChannelsMake(
    MTLTextureSwizzle r, MTLTextureSwizzle g, MTLTextureSwizzle b, MTLTextureSwizzle a) {
    MTLTextureSwizzleChannels channels = {r, g, b, a};
    return channels;
}
#define MTLTextureSwizzleChannelsDefault MTLTextureSwizzleChannelsMake( \\
    MTLTextureSwizzleRed, MTLTextureSwizzleGreen, MTLTextureSwizzleBlue, MTLTextureSwizzleAlpha)"
);

enumeration!(MTLSamplerMinMagFilter: NSUInteger { Nearest = 0, Linear = 1 });
enumeration!(MTLSamplerMipFilter: NSUInteger { NotMipmapped = 0, Nearest = 1, Linear = 2 });
enumeration!(MTLSamplerAddressMode: NSUInteger {
    ClampToEdge = 0, MirrorClampToEdge = 1, Repeat = 2, MirrorRepeat = 3, ClampToZero = 4,
    ClampToBorderColor = 5,
});
enumeration!(MTLSamplerBorderColor: NSUInteger {
    TransparentBlack = 0, OpaqueBlack = 1, OpaqueWhite = 2,
});

mirror! {
    MTLCPUCacheMode = CpuCacheMode,
    MTLHeapType = HeapType,
    MTLPixelFormat = PixelFormat,
    MTLPurgeableState = PurgeableState,
    MTLSamplerAddressMode = SamplerAddressMode,
    MTLSamplerBorderColor = SamplerBorderColor,
    MTLSamplerMinMagFilter = SamplerMinMagFilter,
    MTLSamplerMipFilter = SamplerMipFilter,
    MTLStorageMode = StorageMode,
    MTLTextureSwizzle = TextureSwizzle,
    MTLTextureType = TextureType,
}

/// The three modes that the options pack, four bits each.
impl MTLResourceOptions {
    pub fn new(
        cache: MTLCPUCacheMode,
        storage: MTLStorageMode,
        tracking: MTLHazardTrackingMode,
    ) -> Self {
        Self(cache.0 | storage.0 << 4 | tracking.0 << 8)
    }

    pub fn cache_mode(self) -> MTLCPUCacheMode {
        MTLCPUCacheMode(self.0 & 15)
    }

    pub fn storage_mode(self) -> MTLStorageMode {
        MTLStorageMode(self.0 >> 4 & 15)
    }

    pub fn tracking_mode(self) -> MTLHazardTrackingMode {
        MTLHazardTrackingMode(self.0 >> 8 & 15)
    }

    /// The same options, with `tracking` in place of the default tracking mode.
    pub fn tracked_by_default_as(self, tracking: MTLHazardTrackingMode) -> Self {
        match self.tracking_mode() {
            MTLHazardTrackingMode::Default => {
                Self::new(self.cache_mode(), self.storage_mode(), tracking)
            }
            _ => self,
        }
    }
}

impl TryFrom<MTLResourceOptions> for tombac::ResourceOptions {
    type Error = Failure;

    fn try_from(options: MTLResourceOptions) -> Result<Self, Failure> {
        let asked = Self::new(options.storage_mode().try_into()?, options.cache_mode().try_into()?);
        Ok(tombac::relaxed::resource_options(asked))
    }
}

impl From<MTLTextureUsage> for tombac::TextureUsage {
    fn from(usage: MTLTextureUsage) -> Self {
        Self::from_bits_truncate(usage.0 as u32)
    }
}

impl TryFrom<MTLTextureSwizzleChannels> for tombac::TextureSwizzleChannels {
    type Error = Failure;

    fn try_from(channels: MTLTextureSwizzleChannels) -> Result<Self, Failure> {
        Ok(Self {
            red: channels.red.try_into()?,
            green: channels.green.try_into()?,
            blue: channels.blue.try_into()?,
            alpha: channels.alpha.try_into()?,
        })
    }
}

impl From<tombac::TextureSwizzleChannels> for MTLTextureSwizzleChannels {
    fn from(channels: tombac::TextureSwizzleChannels) -> Self {
        let tombac::TextureSwizzleChannels { red, green, blue, alpha } = channels;
        Self { red: red.into(), green: green.into(), blue: blue.into(), alpha: alpha.into() }
    }
}
