//! The device, and what it says about itself.

use std::sync::OnceLock;

use tombac_foundation::prelude::*;

use super::Result;
use super::failure::or_nil;
use super::types::*;

#[objc("@protocol MTLDevice <NSObject>")]
pub struct Device {
    pub raw: tombac::Device,
    #[objc("@property BOOL shouldMaximizeConcurrentCompilation")]
    maximizes_compilation: Property<bool>,
}

#[objc("@interface MTLArchitecture : NSObject <NSCopying>")]
#[derive(Clone, Default)]
pub struct Architecture {
    #[objc("@property (readonly) NSString *name")]
    name: String,
}

string_constants!(
    MTLDeviceWasAddedNotification = "MTLDeviceWasAddedNotification",
    MTLDeviceRemovalRequestedNotification = "MTLDeviceRemovalRequestedNotification",
    MTLDeviceWasRemovedNotification = "MTLDeviceWasRemovedNotification",
);
header_text!(
    "typedef NSString *MTLDeviceNotificationName;
typedef void (^MTLDeviceNotificationHandler)(id<MTLDevice> device, MTLDeviceNotificationName name);"
);

#[objc("id<MTLDevice> MTLCreateSystemDefaultDevice(void) NS_RETURNS_RETAINED")]
fn create_system_default_device() -> Option<Ref<Device>> {
    Device::system_default()
}

#[objc("NSArray<id<MTLDevice>> *MTLCopyAllDevices(void) NS_RETURNS_RETAINED")]
fn copy_all_devices() -> Vec<Ref<Device>> {
    static ALL: OnceLock<Vec<Ref<Device>>> = OnceLock::new();
    ALL.get_or_init(|| tombac::Device::all().into_iter().map(Device::of).collect()).clone()
}

/// Devices are neither added nor removed, so the handler is never called.
#[objc(
    "NSArray<id<MTLDevice>> *MTLCopyAllDevicesWithObserver(id<NSObject> __strong *observer, \
     MTLDeviceNotificationHandler handler) NS_RETURNS_RETAINED"
)]
fn copy_all_devices_with_observer(
    observer: Out<Id>,
    _handler: Option<BorrowedBlock<'_, ()>>,
) -> Vec<Ref<Device>> {
    // Any object serves as the token, and the caller owns one count of it.
    let token = Ref::new(Architecture::default()).id();
    std::mem::forget(token.clone());
    observer.set(token);
    copy_all_devices()
}

#[objc("void MTLRemoveDeviceObserver(id<NSObject> observer)")]
fn remove_device_observer(_observer: Option<&Object>) {}

impl Device {
    /// The preferred device. With none, it prints how to get one.
    pub fn system_default() -> Option<Ref<Self>> {
        or_nil(tombac::Device::system_default()).map(Self::of)
    }

    /// The one object that stands for `raw`, since programs compare devices by address.
    fn of(raw: tombac::Device) -> Ref<Self> {
        static KNOWN: Mutex<Vec<Ref<Device>>> = Mutex::new(Vec::new());

        let mut known = KNOWN.lock();
        if let Some(device) = known.iter().find(|device| device.raw == raw) {
            return device.clone();
        }
        let device = Ref::new(Self { raw, maximizes_compilation: Property::default() });
        known.push(device.clone());
        device
    }
}

#[objc]
impl Device {
    #[objc("@property (readonly) NSString *name")]
    fn name(&self) -> String {
        self.raw.name().to_owned()
    }

    #[objc("@property (readonly) MTLArchitecture *architecture")]
    fn architecture(&self) -> Architecture {
        Architecture { name: "tombac".to_owned() }
    }

    /// Programs choose their kernels by family, and have only slow ones or none for the families
    /// that Tombac has whole. So this is an M1's answer, and what it lacks of those is refused.
    #[objc("- (BOOL)supportsFamily:(MTLGPUFamily)family")]
    fn supports_family(&self, family: MTLGPUFamily) -> bool {
        use MTLGPUFamily as F;
        let presented = [
            (F::Apple1, F::Apple7),
            (F::Mac1, F::Mac2),
            (F::Common1, F::Common3),
            (F::Metal3, F::Metal3),
        ];
        presented.iter().any(|(first, last)| (first.0..=last.0).contains(&family.0))
    }

    #[objc("- (BOOL)supportsFeatureSet:(MTLFeatureSet)featureSet")]
    fn supports_feature_set(&self, set: MTLFeatureSet) -> bool {
        (MTLFeatureSet::macOS_GPUFamily1_v1.0..=MTLFeatureSet::macOS_GPUFamily2_v1.0)
            .contains(&set.0)
    }

    /// Two thirds of the machine's memory where the GPU uses that, as on Apple's own GPUs. wgpu
    /// doesn't tell how much any other GPU has.
    #[objc("@property (readonly) uint64_t recommendedMaxWorkingSetSize")]
    fn recommended_max_working_set_size(&self) -> u64 {
        let is_unified = self.raw.has_unified_memory() || self.raw.is_software();
        let share = is_unified.then(physical_memory).flatten().map_or(0, |bytes| bytes / 3 * 2);
        share.max(self.raw.max_buffer_length() as u64)
    }

    #[objc("- (BOOL)supportsTextureSampleCount:(NSUInteger)sampleCount")]
    fn supports_texture_sample_count(&self, count: usize) -> bool {
        self.raw.supports_texture_sample_count(count)
    }

    #[objc("- (BOOL)supportsVertexAmplificationCount:(NSUInteger)count")]
    fn supports_vertex_amplification_count(&self, count: usize) -> bool {
        count == 1
    }

    #[objc("- (BOOL)supportsRasterizationRateMapWithLayerCount:(NSUInteger)layerCount")]
    fn supports_rasterization_rate_map(&self, _layers: usize) -> bool {
        false
    }

    #[objc("- (NSUInteger)minimumLinearTextureAlignmentForPixelFormat:(MTLPixelFormat)format")]
    fn minimum_linear_texture_alignment(&self, format: MTLPixelFormat) -> Result<usize> {
        Ok(self.raw.minimum_linear_texture_alignment(format.try_into()?))
    }

    #[objc("- (NSUInteger)minimumTextureBufferAlignmentForPixelFormat:(MTLPixelFormat)format")]
    fn minimum_texture_buffer_alignment(&self, format: MTLPixelFormat) -> Result<usize> {
        self.minimum_linear_texture_alignment(format)
    }
}

fn physical_memory() -> Option<u64> {
    let table = std::fs::read_to_string("/proc/meminfo").ok()?;
    let row = table.lines().find_map(|line| line.strip_prefix("MemTotal:"))?;
    Some(row.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}

readonly_properties! { Device as device:
    "uint64_t registryID" registry_id: u64 = device.raw.registry_id();
    "BOOL hasUnifiedMemory" has_unified_memory: bool = device.raw.has_unified_memory();
    "BOOL lowPower", "isLowPower" is_low_power: bool = device.raw.is_low_power();
    "NSUInteger maxBufferLength" max_buffer_length: usize = device.raw.max_buffer_length();
    "NSUInteger currentAllocatedSize" allocated_size: usize = device.raw.current_allocated_size();
    "NSUInteger maxThreadgroupMemoryLength"
        max_threadgroup_memory: usize = device.raw.max_threadgroup_memory_length();
    "MTLSize maxThreadsPerThreadgroup"
        max_threads: MTLSize = device.raw.max_threads_per_threadgroup().into();
    "NSUInteger maximumConcurrentCompilationTaskCount"
        compilation_tasks: usize = std::thread::available_parallelism().map_or(1, usize::from);
    "MTLReadWriteTextureTier readWriteTextureSupport"
        read_write_tier: MTLReadWriteTextureTier = device.raw.read_write_texture_support().into();
    "BOOL depth24Stencil8PixelFormatSupported", "isDepth24Stencil8PixelFormatSupported"
        has_depth24_stencil8: bool = device.raw.is_depth24_stencil8_pixel_format_supported();
    "BOOL supports32BitFloatFiltering"
        filters_floats: bool = device.raw.supports_32bit_float_filtering();
    "BOOL supports32BitMSAA"
        multisamples_floats: bool = tombac::relaxed::supports_32bit_msaa(&device.raw);
    "BOOL supportsBCTextureCompression" has_bc: bool = device.raw.supports_bc_texture_compression();
    "BOOL supportsShaderBarycentricCoordinates"
        has_barycentrics: bool = tombac::relaxed::supports_barycentrics(&device.raw);
    "BOOL barycentricCoordsSupported", "areBarycentricCoordsSupported"
        has_barycentric_coords: bool = device.has_barycentrics();
    "BOOL supportsQueryTextureLOD" queries_lod: bool = true;

    // wgpu doesn't tell where a GPU is.
    "MTLDeviceLocation location" location: MTLDeviceLocation = MTLDeviceLocation::BuiltIn;
    "NSUInteger locationNumber" location_number: usize = 0;
    "uint64_t maxTransferRate" max_transfer_rate: u64 = 0;
    "BOOL headless", "isHeadless" is_headless: bool = false;
    "BOOL removable", "isRemovable" is_removable: bool = false;
    "uint64_t peerGroupID" peer_group: u64 = 0;
    "uint32_t peerIndex" peer_index: u32 = 0;
    "uint32_t peerCount" peer_count: u32 = 0;

    // A program that asks for one feature gets the truth, whatever the family promises.
    "MTLArgumentBuffersTier argumentBuffersSupport"
        argument_buffers: MTLArgumentBuffersTier = MTLArgumentBuffersTier::_1;
    "NSUInteger maxArgumentBufferSamplerCount" max_argument_samplers: usize = 16;
    "BOOL rasterOrderGroupsSupported", "areRasterOrderGroupsSupported"
        has_raster_order_groups: bool = false;
    "BOOL programmableSamplePositionsSupported", "areProgrammableSamplePositionsSupported"
        has_sample_positions: bool = false;
    "BOOL supportsPullModelInterpolation" has_pull_model: bool = false;
    "BOOL supportsDynamicLibraries" has_dynamic_libraries: bool = false;
    "BOOL supportsRenderDynamicLibraries" has_render_dynamic_libraries: bool = false;
    "BOOL supportsFunctionPointers" has_function_pointers: bool = false;
    "BOOL supportsFunctionPointersFromRender" has_render_function_pointers: bool = false;
    "BOOL supportsRaytracing" has_ray_tracing: bool = false;
    "BOOL supportsRaytracingFromRender" has_render_ray_tracing: bool = false;
    "BOOL supportsPrimitiveMotionBlur" has_motion_blur: bool = false;
}
