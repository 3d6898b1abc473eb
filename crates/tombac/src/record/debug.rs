//! Debug groups and signposts, which are passed on to graphics debuggers.

use crate::base::error::{Error, Result};

#[derive(Clone, Debug)]
pub(crate) enum DebugCommand {
    Push(Box<str>),
    Pop,
    Signpost(Box<str>),
}

impl DebugCommand {
    /// How many groups are open after this command, if `depth` are before it.
    pub fn depth_after(&self, depth: u32) -> Result<u32> {
        match self {
            Self::Push(_) => Ok(depth + 1),
            Self::Pop => {
                depth.checked_sub(1).ok_or_else(|| Error::invalid("no debug group is open"))
            }
            Self::Signpost(_) => Ok(depth),
        }
    }

    /// Issues the command on a wgpu encoder or pass.
    pub fn apply(&self, target: &mut impl DebugTarget) {
        target.issue(self);
    }
}

/// The wgpu objects that take debug commands.
pub(crate) trait DebugTarget {
    fn issue(&mut self, command: &DebugCommand);
}

macro_rules! debug_targets {
    ($($target:ty),*) => {$(
        impl DebugTarget for $target {
            fn issue(&mut self, command: &DebugCommand) {
                match command {
                    DebugCommand::Push(name) => self.push_debug_group(name),
                    DebugCommand::Pop => self.pop_debug_group(),
                    DebugCommand::Signpost(name) => self.insert_debug_marker(name),
                }
            }
        }
    )*};
}

debug_targets!(wgpu::CommandEncoder, wgpu::ComputePass<'_>, wgpu::RenderPass<'_>);
