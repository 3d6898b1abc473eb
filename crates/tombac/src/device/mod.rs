//! The device: the root object, from which every other is made.
//!
//! Each `new_*` method lives beside the type that it makes.

mod adapter;
mod queries;
mod support;

use std::any::{Any, TypeId};
use std::fmt;
use std::sync::Arc;

use parking_lot::{Mutex, RwLock};
use rustc_hash::FxHashMap;

pub use adapter::DeviceDescriptor;
pub use queries::{FeatureSet, GpuFamily};
pub use support::{FeatureSupport, Support};

use crate::base::counters::Counters;
use crate::base::error::{Result, ensure};
use crate::gpu::{Capabilities, Gpu, Profile};
use crate::scheduler::{Busy, GpuOwner, Scheduler};

/// One GPU, or a software adapter that stands in for one.
///
/// ```
/// let device = tombac::Device::system_default()?;
/// println!("running on {}", device.name());
/// # Ok::<(), tombac::Error>(())
/// ```
#[doc(alias = "MTLDevice")]
#[derive(Clone)]
pub struct Device(Arc<Shared>);

struct Shared {
    scheduler: Arc<Scheduler>,
    services: RwLock<FxHashMap<TypeId, Arc<dyn Any + Send + Sync>>>,
    gpu: Gpu,
    /// Set when the device is dropped, and last so that it outlasts the closing of `gpu`.
    closing: Option<Busy>,
}

impl Device {
    /// The device on the best adapter. Every call returns the same one, until it is lost.
    ///
    /// It honours `TOMBAC_ADAPTER` and `TOMBAC_BASELINE`; see [`DeviceDescriptor::from_env`].
    #[doc(alias = "MTLCreateSystemDefaultDevice")]
    pub fn system_default() -> Result<Self> {
        static DEFAULT: Mutex<Option<Device>> = Mutex::new(None);
        let mut default = DEFAULT.lock();
        match &*default {
            Some(device) if !device.is_lost() => Ok(device.clone()),
            _ => Ok(default.insert(Self::new(&DeviceDescriptor::from_env())?).clone()),
        }
    }

    /// Opens a device that shares nothing with any other.
    pub fn new(descriptor: &DeviceDescriptor) -> Result<Self> {
        let instance = adapter::instance();
        let adapter = adapter::select(&instance, descriptor.adapter.as_deref())?;
        Self::open(instance, adapter, descriptor)
    }

    /// A device for each GPU that can be opened, the best first. The list includes
    /// [`Device::system_default`] itself. A GPU that has both Vulkan and DirectX 12 is listed once,
    /// on Vulkan, unless `WGPU_BACKEND` is `dx12`.
    #[doc(alias = "MTLCopyAllDevices")]
    pub fn all() -> Vec<Self> {
        let descriptor = DeviceDescriptor::from_env();
        let mut default = Self::system_default().ok();
        let instance = adapter::instance();
        let open = |adapter: wgpu::Adapter| {
            let info = adapter.get_info();
            default.take_if(|device| device.caps().info == info).or_else(|| {
                Self::open(instance.clone(), adapter, &descriptor)
                    .inspect_err(|error| log::warn!("{error}"))
                    .ok()
            })
        };
        adapter::ranked(&instance).into_iter().filter_map(open).collect()
    }

    /// Runs on a wgpu device that the application already has, so that both can share resources.
    ///
    /// Tombac emulates whatever the device wasn't opened with; [`Device::wgpu_descriptor`] asks
    /// for all that it can use. It replaces the device's loss callback with its own.
    pub fn from_wgpu(
        instance: &wgpu::Instance,
        adapter: &wgpu::Adapter,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
    ) -> Result<Self> {
        Self::assemble(
            instance.clone(),
            adapter.clone(),
            (device.clone(), queue.clone()),
            (&DeviceDescriptor::default(), None),
        )
    }

    /// The features and limits that Tombac would open `adapter` with.
    pub fn wgpu_descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
        adapter::device_descriptor(adapter, false, None)
    }

    fn open(
        instance: wgpu::Instance,
        adapter: wgpu::Adapter,
        descriptor: &DeviceDescriptor,
    ) -> Result<Self> {
        let profile = Profile::from_env()?;
        // The baseline stands for WebGPU, which always validates.
        let unvalidated =
            (!descriptor.baseline).then(|| adapter::without_indirect_validation(&adapter));
        let (instance, adapter) = unvalidated.flatten().unwrap_or((instance, adapter));
        let opened = adapter::open(&adapter, descriptor.baseline, profile)?;
        Self::assemble(instance, adapter, opened, (descriptor, profile))
    }

    fn assemble(
        instance: wgpu::Instance,
        adapter: wgpu::Adapter,
        opened: (wgpu::Device, wgpu::Queue),
        (descriptor, profile): (&DeviceDescriptor, Option<&Profile>),
    ) -> Result<Self> {
        let scheduler = Arc::new(Scheduler::default());
        let observer = Arc::downgrade(&scheduler);
        let restrictions = (descriptor.baseline, profile);
        let mut gpu = Gpu::new(instance, adapter, opened, restrictions, move |error| {
            if let Some(scheduler) = observer.upgrade() {
                scheduler.lose(error);
            }
        });
        gpu.caps.uncached = descriptor.uncached;
        let device =
            Self(Arc::new(Shared { scheduler, services: RwLock::default(), gpu, closing: None }));
        device.scheduler().start(Arc::downgrade(&device.as_gpu_owner()))?;
        Ok(device)
    }

    /// The wgpu device underneath.
    pub fn wgpu_device(&self) -> &wgpu::Device {
        &self.gpu().device
    }

    /// The wgpu queue that every [`CommandQueue`](crate::CommandQueue) submits to. Work given to
    /// it after a command buffer is scheduled runs after that command buffer.
    pub fn wgpu_queue(&self) -> &wgpu::Queue {
        &self.gpu().queue
    }

    /// The wgpu adapter underneath.
    pub fn wgpu_adapter(&self) -> &wgpu::Adapter {
        &self.gpu().adapter
    }

    /// The wgpu instance underneath.
    pub fn wgpu_instance(&self) -> &wgpu::Instance {
        &self.gpu().instance
    }

    /// How often the device has done each costly thing so far.
    pub fn counters(&self) -> Counters {
        self.gpu().counters.read()
    }

    /// Whether the device has stopped working. All that it is asked to do then fails with
    /// [`ErrorKind::DeviceLost`](crate::ErrorKind::DeviceLost).
    pub fn is_lost(&self) -> bool {
        self.gpu().ensure_alive().is_err()
    }

    pub(crate) fn gpu(&self) -> &Gpu {
        &self.0.gpu
    }

    pub(crate) fn caps(&self) -> &Capabilities {
        &self.0.gpu.caps
    }

    pub(crate) fn scheduler(&self) -> &Arc<Scheduler> {
        &self.0.scheduler
    }

    /// A handle for the scheduler, which keeps the device alive without knowing what it is.
    pub(crate) fn as_gpu_owner(&self) -> Arc<GpuOwner> {
        self.0.clone()
    }

    /// Does `work` on another thread, and calls `handler` there with the result.
    pub(crate) fn in_background<T>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
        handler: impl FnOnce(Result<T>) + Send + 'static,
    ) {
        self.scheduler().in_background(work, handler);
    }

    /// The device's one `T`, made on first use: a cache, a pool, the pipelines of an emulation.
    ///
    /// A `T` must not hold the device, or an object that does, or neither is ever freed.
    pub(crate) fn service<T: Any + Send + Sync>(&self, make: impl FnOnce() -> T) -> Arc<T> {
        let key = TypeId::of::<T>();
        let found = self.0.services.read().get(&key).cloned();
        let service = found.unwrap_or_else(|| {
            let made = Arc::new(make());
            Arc::clone(self.0.services.write().entry(key).or_insert(made))
        });
        service.downcast().expect("services are keyed by their type")
    }

    /// Rejects an object that was made by `owner`, unless that is this device.
    #[inline]
    pub(crate) fn ensure_owns(&self, owner: &Device, what: &str) -> Result<()> {
        ensure!(self == owner, "the {what} is associated with a different device");
        Ok(())
    }
}

impl AsRef<Gpu> for Shared {
    fn as_ref(&self) -> &Gpu {
        &self.gpu
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        self.closing = self.scheduler.busy();
        self.scheduler.stop();
    }
}

crate::base::handle::compare_by_identity!(Device);

impl fmt::Debug for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Device").field("name", &self.name()).finish_non_exhaustive()
    }
}
