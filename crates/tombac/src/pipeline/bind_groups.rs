//! A device's bind groups and their layouts, each made once and kept within a bound.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use tombac_msl::Stage;
use tombac_msl::runtime::Layout;

use crate::base::cache::Cache;
use crate::base::error::Result;
use crate::base::per_stage::RENDER_STAGES;
use crate::device::Device;
use crate::gpu::{Gpu, ResourceId};

/// The bind groups that one generation takes. A frame that uses no more creates none.
const GROUPS: usize = 16 << 10;
const LAYOUTS: usize = 1 << 10;
/// The most bind groups that a pipeline has.
pub(crate) const MAX_GROUPS: usize = RENDER_STAGES.len() * Layout::GROUPS as usize;

/// What makes a bind group: its layout, then each resource with the offset it is bound from.
pub(crate) type GroupKey = SmallVec<[(ResourceId, u64); 8]>;

/// The layouts of a pipeline's groups, and its bytes of immediate data.
type PipelineKey = ([Option<ResourceId>; MAX_GROUPS], u32);

type SharedKey = Arc<[(ResourceId, u64)]>;

/// A bind group layout. Shaders with equal entries share one, and so share bind groups.
#[derive(Clone)]
pub(crate) struct GroupLayout {
    pub id: ResourceId,
    pub raw: wgpu::BindGroupLayout,
    /// How many of its bindings have a dynamic offset.
    pub dynamic_offsets: usize,
}

pub(crate) struct BindGroups {
    layouts: Mutex<Cache<Vec<wgpu::BindGroupLayoutEntry>, GroupLayout>>,
    shader_ids: Mutex<Cache<(Stage, Layout), ResourceId>>,
    pipeline_layouts: Mutex<Cache<PipelineKey, wgpu::PipelineLayout>>,
    /// The newer generation, then the older, which is dropped whole when the newer is full.
    generations: Arc<Mutex<[Generation; 2]>>,
}

#[derive(Default)]
struct Generation {
    groups: FxHashMap<SharedKey, wgpu::BindGroup>,
    /// The keys that name each resource. A bind group holds its resources' memory, so it must go
    /// when one of them does.
    users: FxHashMap<ResourceId, FxHashSet<SharedKey>>,
}

impl BindGroups {
    pub fn of(device: &Device) -> Arc<Self> {
        device.service(|| {
            let generations = Arc::<Mutex<[Generation; 2]>>::default();
            let watched = Arc::downgrade(&generations);
            device.gpu().registry.watch(move |id| {
                if let Some(generations) = watched.upgrade() {
                    generations.lock().iter_mut().for_each(|generation| generation.forget(id));
                }
            });
            Self {
                layouts: Mutex::new(Cache::new(LAYOUTS)),
                shader_ids: Mutex::new(Cache::new(LAYOUTS)),
                pipeline_layouts: Mutex::new(Cache::new(LAYOUTS)),
                generations,
            }
        })
    }

    /// An id that shaders share if they take their arguments in the same way, as the same function
    /// does in two pipeline states. Going from one to the other then makes no entry dirty.
    pub fn shader_id(&self, stage: Stage, layout: &Layout) -> ResourceId {
        // The status buffer is bound in a function's name, and tables are its own buffer.
        if layout.status || !layout.tables.is_empty() {
            return ResourceId::fresh();
        }
        let fresh = || Ok::<_, std::convert::Infallible>(ResourceId::fresh());
        let Ok(id) = self.shader_ids.lock().get_or_try_insert((stage, layout.clone()), fresh);
        id
    }

    /// The layout with these entries, or `None` if there are none.
    pub fn layout(
        &self,
        gpu: &Gpu,
        entries: Vec<wgpu::BindGroupLayoutEntry>,
    ) -> Result<Option<GroupLayout>> {
        if entries.is_empty() {
            return Ok(None);
        }
        let descriptor = wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries };
        let create = || {
            let raw = || gpu.device.create_bind_group_layout(&descriptor);
            let raw = gpu.checked("laying out a function's arguments", raw)?;
            let dynamic_offsets = entries.iter().filter(|it| it.ty.has_dynamic_offset()).count();
            Ok(GroupLayout { id: ResourceId::fresh(), raw, dynamic_offsets })
        };
        self.layouts.lock().get_or_try_insert(entries.clone(), create).map(Some)
    }

    /// The layout of pipelines with these groups. They share it, since wgpu then has less to do
    /// when one follows another.
    pub fn pipeline_layout(
        &self,
        gpu: &Gpu,
        groups: [Option<&GroupLayout>; MAX_GROUPS],
        immediate_size: u32,
    ) -> wgpu::PipelineLayout {
        let count = groups.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        let descriptor = wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &groups.map(|group| group.map(|group| &group.raw))[..count],
            immediate_size,
        };
        let create = || gpu.device.create_pipeline_layout(&descriptor);
        let key = (groups.map(|group| group.map(|group| group.id)), immediate_size);
        let checked = || gpu.checked("laying out a pipeline", create);
        // One that fails is not kept, and fails again where the caller looks for errors.
        self.pipeline_layouts.lock().get_or_try_insert(key, checked).unwrap_or_else(|_| create())
    }

    /// The bind group for `key`. `entries` is called if it must be made.
    pub fn group<'r>(
        &self,
        gpu: &Gpu,
        layout: &GroupLayout,
        key: &[(ResourceId, u64)],
        entries: impl FnOnce() -> Vec<wgpu::BindGroupEntry<'r>>,
    ) -> Result<wgpu::BindGroup> {
        if gpu.caps.uncached {
            return create(gpu, layout, &entries());
        }
        let older = {
            let [newer, older] = &mut *self.generations.lock();
            if let Some(group) = newer.groups.get(key) {
                return Ok(group.clone());
            }
            older.remove(key)
        };
        let group = older.map_or_else(|| create(gpu, layout, &entries()), Ok)?;
        let [newer, older] = &mut *self.generations.lock();
        if newer.groups.len() >= GROUPS {
            *older = std::mem::take(newer);
        }
        newer.insert(key.into(), group.clone());
        Ok(group)
    }
}

fn create(
    gpu: &Gpu,
    layout: &GroupLayout,
    entries: &[wgpu::BindGroupEntry],
) -> Result<wgpu::BindGroup> {
    gpu.counters.bind_groups_created.increment();
    let descriptor = wgpu::BindGroupDescriptor { label: None, layout: &layout.raw, entries };
    gpu.checked("binding arguments", || gpu.device.create_bind_group(&descriptor))
}

impl Generation {
    fn insert(&mut self, key: SharedKey, group: wgpu::BindGroup) {
        for (resource, _) in &key[1..] {
            self.users.entry(*resource).or_default().insert(Arc::clone(&key));
        }
        self.groups.insert(key, group);
    }

    fn remove(&mut self, key: &[(ResourceId, u64)]) -> Option<wgpu::BindGroup> {
        let group = self.groups.remove(key)?;
        for (resource, _) in &key[1..] {
            if let Some(keys) = self.users.get_mut(resource) {
                keys.remove(key);
            }
        }
        Some(group)
    }

    fn forget(&mut self, resource: ResourceId) {
        for key in self.users.remove(&resource).unwrap_or_default() {
            self.remove(&key);
        }
    }
}
