//! Fits a grid of threads or threadgroups to a wgpu dispatch.
//!
//! Metal's rule: a grid may be as long as a `uint` can count along each axis. One that is longer
//! than the adapter allows is folded into two axes, and the kernel unfolds it.

use tombac_msl::runtime::{Grid, Parameter};

use crate::base::error::{Error, Result, ensure};
use crate::base::geometry::Size;
use crate::pipeline::compute::variant::Launch;

/// One dispatch, as the kernel and as wgpu see it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Plan {
    pub launch: Launch,
    pub workgroups: [u32; 3],
    threadgroups: [u32; 3],
    threads: [u32; 3],
    region: StageInRegion,
}

/// The origin and the size of a stage-in region.
pub(crate) type StageInRegion = [[u32; 3]; 2];

impl Plan {
    /// For a grid whose size only the GPU knows.
    pub const INDIRECT: Self = Self {
        launch: Launch::INDIRECT,
        workgroups: [0; 3],
        threadgroups: [0; 3],
        threads: [0; 3],
        region: [[0; 3]; 2],
    };

    /// For a grid of `threads`, in threadgroups of `size`.
    #[inline(always)]
    pub fn of_threads(threads: [u32; 3], size: [u32; 3]) -> Self {
        let threadgroups = [0, 1, 2].map(|axis| threads[axis].div_ceil(size[axis]));
        let mut plan = Self { threads, ..Self::of_threadgroups(threadgroups) };
        plan.launch.partial = (0..3).any(|axis| !threads[axis].is_multiple_of(size[axis]));
        plan
    }

    #[inline(always)]
    pub fn of_threadgroups(threadgroups: [u32; 3]) -> Self {
        Self { launch: Launch::WHOLE, workgroups: threadgroups, threadgroups, ..Self::INDIRECT }
    }

    #[inline(always)]
    pub fn with_region(mut self, region: Option<StageInRegion>) -> Self {
        self.launch.has_region = region.is_some();
        Self { region: region.unwrap_or_default(), ..self }
    }

    /// Whether it has work, and needs no folding on an adapter whose limit is `longest`.
    #[inline(always)]
    pub fn fits(&self, longest: u32) -> bool {
        self.workgroups.iter().all(|count| (1..=longest).contains(count))
    }

    /// Folds the grid, if it is longer than `longest` along any axis.
    pub fn folded(mut self, longest: u32) -> Result<Self> {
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
        Ok(self)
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

/// The extents of the argument `name`, which a kernel sees as `uint`s.
#[inline]
pub(crate) fn extents(name: &str, size: Size) -> Result<[u32; 3]> {
    let extents = <[usize; 3]>::from(size);
    ensure!(
        extents.iter().all(|&extent| u32::try_from(extent).is_ok()),
        "{name}({size}) must be <= {} along each axis",
        u32::MAX
    );
    Ok(extents.map(|extent| extent as u32))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folded_grid_covers_every_threadgroup_with_little_to_spare() {
        for grid in [[65_536, 1, 1], [70_001, 3, 1], [1, 1, 4_000_000_000], [2, 131_071, 5]] {
            let [x, y, z] = Plan::of_threadgroups(grid).folded(65_535).unwrap().workgroups;
            let (wanted, covered) = (grid.iter().product::<u32>(), x * y * z);
            assert!(x <= 65_535 && y <= 65_535 && (wanted..wanted + y).contains(&covered));
        }
        assert!(Plan::of_threadgroups([u32::MAX; 3]).folded(65_535).is_err());
    }
}
