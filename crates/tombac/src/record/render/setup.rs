//! Setups: all that a draw is made with, apart from its arguments and its range.
//!
//! A frame has many draws and few setups. Each is checked and routed once as it is recorded, and
//! its variant is found once as it is replayed.

use std::hash::{Hash, Hasher};
use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::gpu::ResourceId;
use crate::pipeline::render::RenderPipelineState;
use crate::pipeline::render::descriptor::{IndexType, PrimitiveType};
use crate::pipeline::render::route::{Raster, Route};
use crate::record::list_pool::Reusable;

/// The setups and pipeline states that an emptied list keeps room for.
const MOST_SPARE: usize = 1 << 12;

pub(crate) struct Setup {
    pub pipeline: PipelineId,
    pub raster: Raster,
    pub stencil_references: [u8; 2],
    pub primitive: PrimitiveType,
    pub is_indexed: bool,
    pub is_indirect: bool,
    pub route: Route,
}

impl Setup {
    /// The name of the call that draws with it.
    pub fn call(&self) -> &'static str {
        call_name(self.is_indexed, self.is_indirect)
    }
}

pub(crate) const fn call_name(is_indexed: bool, is_indirect: bool) -> &'static str {
    match (is_indexed, is_indirect) {
        (false, false) => "draw_primitives",
        (true, false) => "draw_indexed_primitives",
        (false, true) => "draw_primitives_indirect",
        (true, true) => "draw_indexed_primitives_indirect",
    }
}

/// The place of a setup in its [`Setups`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct SetupId(u32);

impl SetupId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The place of a pipeline state in its [`Setups`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct PipelineId(u32);

/// What decides the setup of a direct draw that the adapter takes as it is. It is a few whole
/// words, since a draw may have to look it up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct SetupKey {
    /// The pipeline state, the primitive type, the index type and the stencil reference values.
    call: u64,
    depth_stencil: Option<ResourceId>,
    modes: Modes,
}

/// The state that seldom changes, as words.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Modes([u64; 2]);

impl Modes {
    /// Those of `raster` other than its tests, which a key names by their state.
    pub fn new(raster: &Raster, is_counting: bool) -> Self {
        let Raster { tests: _, cull_mode, winding, fill_mode, clip_mode, bias } = *raster;
        let [constant, slope_scale, clamp] =
            [bias.constant, bias.slope_scale, bias.clamp].map(|it| u64::from(it.to_bits()));
        let modes = [cull_mode as u64, winding as u64, fill_mode as u64, clip_mode as u64];
        let modes = modes.into_iter().fold(u64::from(is_counting), |bits, it| bits << 4 | it);
        Self([constant << 32 | slope_scale, clamp << 32 | modes])
    }
}

impl SetupKey {
    #[inline(always)]
    pub fn new(
        (pipeline, depth_stencil): (PipelineId, Option<ResourceId>),
        (primitive, indices): (PrimitiveType, Option<IndexType>),
        stencil_references: [u8; 2],
        modes: Modes,
    ) -> Self {
        let call = u64::from(pipeline.0) << 32
            | (primitive as u64) << 24
            | indices.map_or(0, |it| it as u64 + 1) << 16
            | u64::from(u16::from_ne_bytes(stencil_references));
        Self { call, depth_stencil, modes }
    }
}

/// With as few multiplications as tell the usual keys apart.
impl Hash for SetupKey {
    #[inline(always)]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let [first, second] = self.modes.0;
        hasher.write_u64(self.call ^ first.rotate_left(7) ^ second.rotate_left(41));
        if let Some(id) = self.depth_stencil {
            id.hash(hasher);
        }
    }
}

/// The setups of one encoder, and the pipeline states that they name.
#[derive(Default)]
pub(crate) struct Setups {
    all: Vec<Setup>,
    plain: FxHashMap<SetupKey, SetupId>,
    pipelines: Vec<RenderPipelineState>,
    /// By address, which no other can take while they are held.
    pipeline_ids: FxHashMap<usize, PipelineId>,
}

impl Setups {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn routes(&self) -> impl Iterator<Item = &Route> {
        self.all.iter().map(|setup| &setup.route)
    }

    #[inline]
    pub fn find_pipeline(&self, pipeline: &RenderPipelineState) -> Option<PipelineId> {
        self.pipeline_ids.get(&pipeline.address()).copied()
    }

    pub fn add_pipeline(&mut self, pipeline: &RenderPipelineState) -> PipelineId {
        let id = PipelineId(self.pipelines.len() as u32);
        self.pipeline_ids.insert(pipeline.address(), id);
        self.pipelines.push(pipeline.clone());
        id
    }

    #[inline(always)]
    pub fn find(&self, key: &SetupKey) -> Option<SetupId> {
        self.plain.get(key).copied()
    }

    /// With a `key`, it serves every later draw that has that.
    pub fn add(&mut self, setup: Setup, key: Option<SetupKey>) -> SetupId {
        let id = SetupId(self.all.len() as u32);
        self.all.push(setup);
        self.plain.extend(key.map(|key| (key, id)));
        id
    }
}

impl Index<SetupId> for Setups {
    type Output = Setup;

    #[inline]
    fn index(&self, id: SetupId) -> &Setup {
        &self.all[id.index()]
    }
}

impl Index<PipelineId> for Setups {
    type Output = RenderPipelineState;

    #[inline]
    fn index(&self, id: PipelineId) -> &RenderPipelineState {
        &self.pipelines[id.0 as usize]
    }
}

impl Reusable for Setups {
    fn empty(&mut self) {
        if self.all.len().max(self.pipelines.len()) > MOST_SPARE {
            *self = Self::default();
        }
        self.all.clear();
        self.plain.clear();
        self.pipelines.clear();
        self.pipeline_ids.clear();
    }
}
