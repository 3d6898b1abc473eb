//! A value for each stage of a pipeline.

use std::ops::{Index, IndexMut};

use tombac_msl::Stage;

/// The stages of a render pipeline, in the order in which they run. A stage that is added here gets
/// an argument table, bind groups and a share of the immediate data.
pub(crate) const RENDER_STAGES: [Stage; 2] = [Stage::Vertex, Stage::Fragment];

/// The position of a stage in its pipeline. A kernel is the only stage of its own, so it is first.
#[inline]
pub(crate) fn position(stage: Stage) -> usize {
    RENDER_STAGES.iter().position(|&it| it == stage).unwrap_or(0)
}

/// A `T` for each of the [`RENDER_STAGES`]. A kernel has that of the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct PerStage<T>([T; RENDER_STAGES.len()]);

impl<T> PerStage<T> {
    #[inline]
    pub fn from_fn(make: impl FnMut(Stage) -> T) -> Self {
        Self(RENDER_STAGES.map(make))
    }

    #[inline]
    pub fn iter_mut(&mut self) -> impl Iterator<Item = (Stage, &mut T)> {
        RENDER_STAGES.into_iter().zip(&mut self.0)
    }

    #[inline]
    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.0.iter()
    }
}

impl<T> Index<Stage> for PerStage<T> {
    type Output = T;

    #[inline]
    fn index(&self, stage: Stage) -> &T {
        &self.0[position(stage)]
    }
}

impl<T> IndexMut<Stage> for PerStage<T> {
    #[inline]
    fn index_mut(&mut self, stage: Stage) -> &mut T {
        &mut self.0[position(stage)]
    }
}
