//! What a device says about itself: its name, limits and families.

use super::Device;
use crate::base::enumeration::metal_enum;
use crate::gpu::GpuBuffer;

metal_enum! {
    /// A set of features and limits that Apple's feature tables define.
    #[doc(alias = "MTLGPUFamily")]
    #[non_exhaustive]
    #[allow(missing_docs, reason = "the variants are the columns of Metal's feature tables")]
    pub enum GpuFamily {
        Apple1 = 1001, Apple2 = 1002, Apple3 = 1003, Apple4 = 1004, Apple5 = 1005,
        Apple6 = 1006, Apple7 = 1007, Apple8 = 1008, Apple9 = 1009, Apple10 = 1010,
        Mac1 = 2001, Mac2 = 2002,
        Common1 = 3001, Common2 = 3002, Common3 = 3003,
        MacCatalyst1 = 4001, MacCatalyst2 = 4002,
        Metal3 = 5001, Metal4 = 5002,
    }

    /// The older name for a family at one release of its system.
    #[doc(alias = "MTLFeatureSet")]
    #[non_exhaustive]
    #[allow(missing_docs, non_camel_case_types, reason = "the variants are Metal's")]
    pub enum FeatureSet {
        iOS_GPUFamily1_v1 = 0, iOS_GPUFamily2_v1 = 1, iOS_GPUFamily1_v2 = 2, iOS_GPUFamily2_v2 = 3,
        iOS_GPUFamily3_v1 = 4, macOS_GPUFamily1_v1 = 10000, tvOS_GPUFamily1_v1 = 30000,
    }
}

/// The least that a family promises, of the limits that vary among adapters.
struct Promise {
    texture_size: u32,
    threads_per_threadgroup: u32,
    threadgroup_memory: usize,
}

/// The first Apple GPUs. Every later family has tessellation.
const APPLE_1_AND_2: Promise =
    Promise { texture_size: 8192, threads_per_threadgroup: 512, threadgroup_memory: 16_352 };

impl Device {
    /// The adapter's name.
    pub fn name(&self) -> &str {
        &self.caps().name
    }

    /// The driver's name and version, and the API that it is reached through.
    pub fn driver(&self) -> String {
        let info = &self.caps().info;
        let parts = [info.driver.as_str(), &info.driver_info, &format!("({:?})", info.backend)];
        Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join(" ")
    }

    /// A number that identifies the adapter: its PCI vendor and device.
    pub fn registry_id(&self) -> u64 {
        let info = &self.caps().info;
        u64::from(info.vendor) << 32 | u64::from(info.device)
    }

    /// Whether the adapter runs on the CPU.
    pub fn is_software(&self) -> bool {
        self.caps().device_type == wgpu::DeviceType::Cpu
    }

    /// Whether the adapter is an integrated GPU.
    pub fn is_low_power(&self) -> bool {
        self.caps().device_type == wgpu::DeviceType::IntegratedGpu
    }

    /// Whether Shared buffers cost no more than Private ones: the adapter uses the CPU's memory,
    /// and Tombac needn't copy.
    pub fn has_unified_memory(&self) -> bool {
        self.caps().zero_copy && (self.is_software() || self.is_low_power())
    }

    /// Whether the device was opened with [`baseline`](crate::DeviceDescriptor::baseline).
    pub fn is_baseline(&self) -> bool {
        self.caps().baseline
    }

    /// The length of the largest buffer, in bytes.
    pub fn max_buffer_length(&self) -> usize {
        let largest = self.caps().limits.max_buffer_size.min(isize::MAX as u64);
        (largest - largest % GpuBuffer::GRANULE) as usize
    }

    /// How many bytes of a buffer one of the adapter's bindings covers. A longer buffer takes
    /// several, and a shader is slower to reach it. If too few are left, a shader that reaches past
    /// them fails its command buffer.
    pub fn max_buffer_binding_length(&self) -> usize {
        self.max_buffer_length().min(crate::gpu::largest_binding(self.caps()) as usize)
    }

    /// How many loop iterations one thread of a shader may make in total, if the driver has a cap.
    /// Metal has none; a shader that meets it fails its command buffer.
    pub fn max_loop_iterations(&self) -> Option<usize> {
        self.caps().quirks.loop_cap.map(|cap| cap as usize)
    }

    /// The bytes that the device's buffers and textures hold, Tombac's own included.
    pub fn current_allocated_size(&self) -> usize {
        self.gpu().registry.allocated_bytes() as usize
    }

    /// Whether every feature and limit of `family` is there. Many features of the later families
    /// work too; [`Self::feature_support`] lists them one by one.
    pub fn supports_family(&self, family: GpuFamily) -> bool {
        matches!(family, GpuFamily::Apple1 | GpuFamily::Apple2 | GpuFamily::Common1)
            && self.keeps(&APPLE_1_AND_2)
    }

    /// Whether every feature and limit of `set` is there.
    pub fn supports_feature_set(&self, set: FeatureSet) -> bool {
        set != FeatureSet::macOS_GPUFamily1_v1
            && self.keeps(&APPLE_1_AND_2)
            && (set != FeatureSet::iOS_GPUFamily3_v1
                || self.caps().limits.max_texture_dimension_2d >= 16_384)
    }

    fn keeps(&self, promise: &Promise) -> bool {
        let limits = &self.caps().limits;
        limits.max_texture_dimension_2d >= promise.texture_size
            && limits.max_compute_invocations_per_workgroup >= promise.threads_per_threadgroup
            && limits.max_compute_workgroup_storage_size as usize >= promise.threadgroup_memory
    }
}
