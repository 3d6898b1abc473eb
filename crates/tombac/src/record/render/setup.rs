//! Setups: all that a draw is made with, apart from its arguments and its range.
//!
//! A frame has many draws and few setups. So an encoder checks and plans each setup once, and its
//! draws name it by a number.

use std::hash::{Hash, Hasher};
use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::gpu::ResourceId;
use crate::pipeline::render::RenderPipelineState;
use crate::pipeline::render::plan::{DrawKind, DrawPlan, RasterState};
use crate::record::list_pool::Reusable;

/// The setups and pipeline states that an emptied list keeps room for.
const MOST_KEPT: usize = 1 << 12;

pub(crate) struct Setup {
    pub pipeline: RenderPipelineState,
    pub raster: RasterState,
    pub kind: DrawKind,
    pub plan: DrawPlan,
    /// The number of its plan's first draw step, when those of the encoder are counted through.
    pub first_draw_step: usize,
}

/// The place of a setup in its [`Setups`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct SetupId(u32);

/// The place of a pipeline state in its [`Setups`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct PipelineId(u32);

/// What tells the setups of an encoder apart. It is a few whole words, since any draw may have to
/// look one up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct SetupKey {
    /// The pipeline state and the kind of draw.
    call: u64,
    depth_stencil: Option<ResourceId>,
    raster: PackedRaster,
}

/// A [`RasterState`] as words, without its tests. A key names those by their depth-stencil state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct PackedRaster([u64; 2]);

impl PackedRaster {
    pub fn new(raster: &RasterState) -> Self {
        let RasterState {
            tests: _,
            stencil_references: [front, back],
            cull_mode,
            winding,
            fill_mode,
            clip_mode,
            bias,
            visibility,
            remaps_viewport,
            scissors_in_shader,
        } = *raster;
        let [constant, slope_scale, clamp] =
            [bias.constant, bias.slope_scale, bias.clamp].map(|it| u64::from(it.to_bits()));
        // None of these has more than four values.
        let modes = [
            cull_mode as u64,
            winding as u64,
            fill_mode as u64,
            clip_mode as u64,
            visibility as u64,
            remaps_viewport.into(),
            scissors_in_shader.into(),
        ];
        let references = u64::from(u16::from_ne_bytes([front, back]));
        let modes = modes.into_iter().fold(references, |bits, mode| bits << 2 | mode);
        Self([constant << 32 | slope_scale, clamp << 32 | modes])
    }
}

impl Default for PackedRaster {
    fn default() -> Self {
        Self::new(&RasterState::default())
    }
}

impl SetupKey {
    #[inline(always)]
    pub fn new(
        pipeline: PipelineId,
        DrawKind { primitive, indices, counts }: DrawKind,
        depth_stencil: Option<ResourceId>,
        raster: PackedRaster,
    ) -> Self {
        let indices = indices.map_or(0, |it| it as u64 + 1);
        let kind = (primitive as u64) << 16 | indices << 8 | counts as u64;
        Self { call: u64::from(pipeline.0) << 32 | kind, depth_stencil, raster }
    }
}

/// With as few multiplications as tell the usual keys apart.
impl Hash for SetupKey {
    #[inline(always)]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let [first, second] = self.raster.0;
        hasher.write_u64(self.call ^ first.rotate_left(7) ^ second.rotate_left(37));
        if let Some(id) = self.depth_stencil {
            id.hash(hasher);
        }
    }
}

/// The setups of one encoder, and the pipeline states that it has checked.
#[derive(Default)]
pub(crate) struct Setups {
    all: Vec<Setup>,
    ids: FxHashMap<SetupKey, SetupId>,
    pipelines: Vec<RenderPipelineState>,
    /// By address, which no other can take while they are held.
    pipeline_ids: FxHashMap<usize, PipelineId>,
}

impl Setups {
    pub fn iter(&self) -> impl Iterator<Item = &Setup> {
        self.all.iter()
    }

    pub fn plans(&self) -> impl Iterator<Item = &DrawPlan> {
        self.all.iter().map(|setup| &setup.plan)
    }

    /// How many draw steps the plans have in all.
    pub fn draw_steps(&self) -> usize {
        self.all.last().map_or(0, |last| last.first_draw_step + last.plan.draws.len())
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
        self.ids.get(key).copied()
    }

    /// With a `key`, it serves every later draw that has that.
    pub fn add(&mut self, setup: Setup, key: Option<SetupKey>) -> SetupId {
        let id = SetupId(self.all.len() as u32);
        self.all.push(setup);
        self.ids.extend(key.map(|key| (key, id)));
        id
    }
}

impl Index<SetupId> for Setups {
    type Output = Setup;

    #[inline]
    fn index(&self, id: SetupId) -> &Setup {
        &self.all[id.0 as usize]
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
        if self.all.len().max(self.pipelines.len()) > MOST_KEPT {
            *self = Self::default();
        }
        self.all.clear();
        self.ids.clear();
        self.pipelines.clear();
        self.pipeline_ids.clear();
    }
}
