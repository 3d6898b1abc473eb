//! Fits a grid of threads or threadgroups to a wgpu dispatch.
//!
//! Metal's rule: a grid may be as long as a `uint` can count along each axis. One that is longer
//! than the adapter allows is folded into two axes, and the kernel unfolds it.

use tombac_msl::runtime::{Grid, Parameter};

use crate::base::error::{Error, Result};
use crate::pipeline::compute::variant::Launch;
use crate::record::compute::{Extent, StageInRegion};

/// The grid of one dispatch, as the kernel and as wgpu see it. The counts are zero if only the GPU
/// knows them.
pub(super) struct DispatchGrid {
    pub launch: Launch,
    pub workgroups: [u32; 3],
    threadgroups: [u32; 3],
    threads: [u32; 3],
    region: StageInRegion,
}

impl DispatchGrid {
    /// For threadgroups of `size`, which is not 0 along any axis.
    #[inline(always)]
    pub fn new(extent: &Extent, size: [u32; 3], region: Option<StageInRegion>) -> Self {
        let (mut launch, threadgroups, threads) = match *extent {
            Extent::Threadgroups(threadgroups) => (Launch::WHOLE, threadgroups, [0; 3]),
            Extent::Threads(threads) => {
                let partial = (0..3).any(|axis| !threads[axis].is_multiple_of(size[axis]));
                let threadgroups = [0, 1, 2].map(|axis| threads[axis].div_ceil(size[axis]));
                (Launch { partial, ..Launch::WHOLE }, threadgroups, threads)
            }
            Extent::Indirect(..) => (Launch::INDIRECT, [0; 3], [0; 3]),
        };
        launch.has_region = region.is_some();
        let region = region.unwrap_or_default();
        Self { launch, workgroups: threadgroups, threadgroups, threads, region }
    }

    /// Whether it is known to have no threads.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        !self.launch.indirect && matches!(self.threadgroups, [0, ..] | [_, 0, _] | [.., 0])
    }

    /// Folds the grid, if it is longer than `longest` along any axis.
    #[inline]
    pub fn fold(&mut self, longest: u32) -> Result<()> {
        if self.threadgroups.iter().any(|&count| count > longest) {
            let total: u128 = self.threadgroups.into_iter().map(u128::from).product();
            let width = u128::from(longest.min(u16::MAX.into()));
            if total > width * width {
                let most = width * width;
                let message = format!("a grid of {total} threadgroups; the most is {most}");
                return Err(Error::unsupported(message));
            }
            let rows = total.div_ceil(width).max(1);
            self.workgroups = [total.div_ceil(rows) as u32, rows as u32, 1];
            self.launch.grid = Grid::Folded;
        }
        Ok(())
    }

    /// The value of a parameter about the grid.
    #[inline]
    pub fn parameter(&self, parameter: Parameter) -> u32 {
        match parameter {
            Parameter::Threadgroups(axis) => self.threadgroups[usize::from(axis)],
            Parameter::Threads(axis) => self.threads[usize::from(axis)],
            Parameter::RegionOrigin(axis) => self.region[0][usize::from(axis)],
            Parameter::RegionSize(axis) => self.region[1][usize::from(axis)],
            _ => 0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn folded(threadgroups: [u32; 3]) -> Result<[u32; 3]> {
        let mut grid = DispatchGrid::new(&Extent::Threadgroups(threadgroups), [1; 3], None);
        grid.fold(65_535).map(|()| grid.workgroups)
    }

    #[test]
    fn a_folded_grid_covers_every_threadgroup_with_little_to_spare() {
        for grid in [[65_536, 1, 1], [70_001, 3, 1], [1, 1, 4_000_000_000], [2, 131_071, 5]] {
            let [x, y, z] = folded(grid).unwrap();
            let (wanted, covered) = (grid.iter().product::<u32>(), x * y * z);
            assert!(x <= 65_535 && y <= 65_535 && (wanted..wanted + y).contains(&covered));
        }
        assert!(folded([u32::MAX; 3]).is_err());
    }
}
