//! What compute encoders record.

use super::argument::{ArgumentStore, Change};
use super::debug::DebugCommand;
use super::list_pool::{Pooled, Reusable, append};
use super::retained::{ObjectId, Retained};
use crate::device::Device;
use crate::pipeline::compute::ComputePipelineState;
use crate::resource::buffer::Buffer;
use crate::resource::sample_buffer::Sample;

/// The commands of one encoder, or of several in a row that have no label and take no timestamps
/// at their ends. Sharing a pass spares each its own memory.
pub(crate) struct ComputePass {
    pub list: Pooled<CommandList>,
    /// Where the commands of the latest encoder begin.
    latest: usize,
    /// Whether a kernel has an argument buffer with handles in it, which replay reads.
    pub has_members: bool,
}

#[derive(Default)]
pub(crate) struct CommandList {
    pub commands: Vec<Command>,
    pub arguments: ArgumentStore,
    pub pipelines: Retained<ComputePipelineState>,
}

impl Reusable for CommandList {
    fn empty(&mut self) {
        self.commands.empty();
        self.arguments.empty();
        self.pipelines.empty();
    }
}

pub(crate) enum Command {
    /// Another encoder begins, with nothing set.
    NextEncoder,
    Pipeline(ObjectId),
    Argument(Change),
    ThreadgroupMemory {
        index: u8,
        length: u32,
    },
    StageInRegion(StageInRegion),
    Dispatch {
        extent: Extent,
        threads_per_threadgroup: [u32; 3],
    },
    Sample(Sample),
    Debug(DebugCommand),
}

/// The origin and the size of a stage-in region.
pub(crate) type StageInRegion = [[u32; 3]; 2];

/// How far a dispatch reaches.
pub(crate) enum Extent {
    Threadgroups([u32; 3]),
    Threads([u32; 3]),
    Indirect(Buffer, u64),
}

impl ComputePass {
    pub fn new(device: &Device) -> Self {
        Self { list: Pooled::new(device), latest: 0, has_members: false }
    }

    /// Makes it the pass of one more encoder.
    #[inline]
    pub fn resume(&mut self) {
        append(&mut self.list.commands, || Command::NextEncoder);
        self.latest = self.list.commands.len();
    }

    /// Takes out the commands of the latest encoder, if there were others before it.
    pub fn take_latest(&mut self) -> Option<Self> {
        let boundary = std::mem::take(&mut self.latest).checked_sub(1)?;
        let mut list = Pooled::<CommandList>::default();
        list.commands = self.list.commands.drain(boundary..).skip(1).collect();
        // Both parts keep all objects, so that the ids in the commands stay valid.
        list.arguments = self.list.arguments.clone();
        list.pipelines = self.list.pipelines.clone();
        Some(Self { list, latest: 0, has_members: self.has_members })
    }
}

impl Command {
    /// Whether the command sets something that later ones rely on.
    pub fn sets_state(&self) -> bool {
        !matches!(
            self,
            Self::Dispatch { .. } | Self::Sample(_) | Self::Debug(DebugCommand::Signpost(_))
        )
    }
}

impl Extent {
    /// The name of the call that dispatches it.
    pub fn call(&self) -> &'static str {
        match self {
            Self::Threadgroups(_) => "dispatch_threadgroups",
            Self::Threads(_) => "dispatch_threads",
            Self::Indirect(..) => "dispatch_threadgroups_indirect",
        }
    }
}
