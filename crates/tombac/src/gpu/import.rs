//! Buffers in the application's own memory, which a Vulkan driver can import.
//!
//! Metal's rule: the GPU uses the memory of a no-copy buffer itself. wgpu knows nothing of
//! `VK_EXT_external_memory_host`, so the device is opened with it through wgpu's hal, and such a
//! buffer is made with Vulkan's own calls.

use std::borrow::Cow;
use std::error::Error;
use std::ptr::NonNull;

use ash::ext::external_memory_host;
use ash::vk;
use wgpu::hal::api::Vulkan;
use wgpu::hal::vulkan::CreateDeviceCallbackArgs;

use super::mapped::KeepAlive;

const HOST_ALLOCATION: vk::ExternalMemoryHandleTypeFlags =
    vk::ExternalMemoryHandleTypeFlags::HOST_ALLOCATION_EXT;

const EVERY_USE: [vk::BufferUsageFlags; 7] = [
    vk::BufferUsageFlags::TRANSFER_SRC,
    vk::BufferUsageFlags::TRANSFER_DST,
    vk::BufferUsageFlags::UNIFORM_BUFFER,
    vk::BufferUsageFlags::STORAGE_BUFFER,
    vk::BufferUsageFlags::INDEX_BUFFER,
    vk::BufferUsageFlags::VERTEX_BUFFER,
    vk::BufferUsageFlags::INDIRECT_BUFFER,
];

/// Does what `request_device` does, and enables importing if the adapter has it.
pub(crate) fn open_device(
    adapter: &wgpu::Adapter,
    descriptor: &wgpu::DeviceDescriptor<'_>,
) -> Result<(wgpu::Device, wgpu::Queue), Box<dyn Error>> {
    // SAFETY: the hal adapter is only asked about itself and opened, and is not destroyed.
    let importer = unsafe { adapter.as_hal::<Vulkan>() }.filter(|raw| {
        // The extension builds on external memory, which is part of Vulkan 1.1.
        let capabilities = raw.physical_device_capabilities();
        capabilities.properties().api_version >= vk::API_VERSION_1_1
            && raw.shared_instance().instance_api_version() >= vk::API_VERSION_1_1
            && capabilities.supports_extension(external_memory_host::NAME)
    });
    let (Some(raw), Some(core)) = (importer, adapter.as_core()) else {
        return Ok(pollster::block_on(adapter.request_device(descriptor))?);
    };

    // The hal checks nothing, so wgpu first checks and completes the request.
    let mut checked = descriptor.map_label(|label| label.map(Cow::Borrowed));
    core.validate_device_descriptor(&mut checked)?;
    let checked = checked.map_label(|_| None);
    let (features, limits) = (checked.required_features, &checked.required_limits);
    let enable = |request: CreateDeviceCallbackArgs<'_, '_, '_>| {
        request.extensions.push(external_memory_host::NAME);
    };
    // SAFETY: the adapter has these features, these limits and the extension. The device that
    // wgpu is given was opened from its own adapter, with the descriptor that it is given.
    unsafe {
        let hints = &checked.memory_hints;
        let open = raw.open_with_callback(features, limits, hints, Some(Box::new(enable)))?;
        Ok(adapter.create_device_from_hal(open, &checked)?)
    }
}

/// A buffer whose memory is at `pointer`, or `None` if the driver won't import that.
///
/// `owner` is dropped when the driver has let go of the memory.
///
/// # Safety
///
/// While `owner` lives, `pointer` must be valid for `descriptor.size` initialised bytes.
pub(super) unsafe fn create(
    device: &wgpu::Device,
    descriptor: &wgpu::BufferDescriptor<'_>,
    pointer: NonNull<u8>,
    owner: KeepAlive,
) -> Option<wgpu::Buffer> {
    // SAFETY: the hal device is used only for one buffer of our own, and is not destroyed.
    let hal = unsafe { device.as_hal::<Vulkan>() }?;
    if !hal.enabled_device_extensions().contains(&external_memory_host::NAME) {
        return None;
    }
    // Whole pages are imported, but the buffer, and so the GPU's reach, ends where the memory does.
    let page = import_alignment(&hal);
    if page == 0 || !(pointer.addr().get() as u64).is_multiple_of(page) {
        return None;
    }
    let pages = descriptor.size.checked_next_multiple_of(page)?;

    let mut external = vk::ExternalMemoryBufferCreateInfo::default().handle_types(HOST_ALLOCATION);
    let usage = EVERY_USE.into_iter().fold(vk::BufferUsageFlags::empty(), |all, one| all | one);
    let request = vk::BufferCreateInfo::default().size(descriptor.size).usage(usage);
    let raw = hal.raw_device();
    // SAFETY: the size is not zero, and the caller kept it within the device's limit.
    let buffer = unsafe { raw.create_buffer(&request.push_next(&mut external), None) }.ok()?;
    let mut import =
        Import { buffer, memory: vk::DeviceMemory::null(), device: device.clone(), _owner: owner };
    // SAFETY: the buffer is of this device.
    let needs = unsafe { raw.get_buffer_memory_requirements(buffer) };
    if needs.size > pages {
        return None;
    }

    let mut host = vk::ImportMemoryHostPointerInfoEXT::default()
        .handle_type(HOST_ALLOCATION)
        .host_pointer(pointer.as_ptr().cast());
    let request = vk::MemoryAllocateInfo::default()
        .allocation_size(pages)
        .memory_type_index(coherent_memory_type(&hal, pointer, needs.memory_type_bits)?);
    // SAFETY: the pointer and the size are aligned, each page has a byte that the caller vouches
    // for, and the type of memory suits both the pointer and the buffer.
    unsafe {
        import.memory = raw.allocate_memory(&request.push_next(&mut host), None).ok()?;
        raw.bind_buffer_memory(buffer, import.memory, 0).ok()?;
    }

    // SAFETY: `import` keeps the buffer valid until wgpu drops it. The buffer is of this device,
    // initialised, and made with every use.
    unsafe {
        let release = Box::new(move || drop(import));
        let buffer = wgpu::hal::vulkan::Buffer::from_raw_externally_owned(buffer, release);
        Some(device.create_buffer_from_hal::<Vulkan>(buffer, descriptor))
    }
}

/// What an imported pointer and size must be multiples of. It is the size of a page.
fn import_alignment(hal: &wgpu::hal::vulkan::Device) -> u64 {
    let mut host = vk::PhysicalDeviceExternalMemoryHostPropertiesEXT::default();
    let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut host);
    let instance = hal.shared_instance().raw_instance();
    // SAFETY: the physical device is of this instance, and has the extension.
    unsafe { instance.get_physical_device_properties2(hal.raw_physical_device(), &mut properties) };
    host.min_imported_host_pointer_alignment
}

/// One of the `allowed` types of memory that `pointer` can be imported as, and that needs no flush.
fn coherent_memory_type(
    hal: &wgpu::hal::vulkan::Device,
    pointer: NonNull<u8>,
    allowed: u32,
) -> Option<u32> {
    let (instance, raw) = (hal.shared_instance().raw_instance(), hal.raw_device());
    let query = external_memory_host::Device::new(instance, raw)
        .fp()
        .get_memory_host_pointer_properties_ext;
    let mut importable = vk::MemoryHostPointerPropertiesEXT::default();
    // SAFETY: the device has the extension, and is of this instance. The pointer is aligned.
    let memory = unsafe {
        query(raw.handle(), HOST_ALLOCATION, pointer.as_ptr().cast(), &mut importable)
            .result()
            .ok()?;
        instance.get_physical_device_memory_properties(hal.raw_physical_device())
    };
    (0..memory.memory_type_count).find(|&index| {
        let flags = memory.memory_types[index as usize].property_flags;
        allowed & importable.memory_type_bits & (1 << index) != 0
            && flags.contains(vk::MemoryPropertyFlags::HOST_COHERENT)
    })
}

/// Frees the Vulkan objects, and only then lets go of the application's memory.
struct Import {
    buffer: vk::Buffer,
    /// Null until it has been imported.
    memory: vk::DeviceMemory,
    device: wgpu::Device,
    _owner: KeepAlive,
}

impl Drop for Import {
    fn drop(&mut self) {
        // SAFETY: both are of this device. wgpu never had the buffer, or has dropped it, which it
        // does only when the GPU is done with it.
        unsafe {
            if let Some(hal) = self.device.as_hal::<Vulkan>() {
                hal.raw_device().destroy_buffer(self.buffer, None);
                hal.raw_device().free_memory(self.memory, None);
            }
        }
    }
}
