//! What render encoders record: plain commands, in lists whose memory is used again.

pub(crate) mod framebuffer;
pub(crate) mod pass_descriptor;
pub(crate) mod setup;
pub(crate) mod viewport;

use std::sync::Arc;

use tombac_msl::Stage;

use super::argument::{ArgumentStore, Change};
use super::debug::DebugCommand;
use crate::pipeline::render::VertexRange;
use crate::pipeline::render::descriptor::{IndexType, VisibilityResultMode};
use crate::record::list_pool::{Pooled, Reusable, append};
use crate::resource::buffer::Buffer;
use crate::resource::texture::Texture;
use framebuffer::{Framebuffer, TARGETS};
use pass_descriptor::StoreAction;
use setup::{SetupId, Setups};

/// Metal's bound on the offset of a visibility result.
pub(crate) const VISIBILITY_BYTES: usize = 256 << 10;

/// One render pass, with the commands of all its encoders.
pub(crate) struct RenderPass {
    /// `None` if the descriptor was refused.
    pub(crate) framebuffer: Option<Arc<Framebuffer>>,
    pub(crate) stores: [StoreAction; TARGETS],
    /// Those of the encoder that owns the pass.
    pub(crate) list: Pooled<CommandList>,
    /// Those of a parallel encoder's children, in order.
    pub(crate) children: Vec<Pooled<CommandList>>,
}

impl RenderPass {
    pub(crate) fn lists(&self) -> impl Iterator<Item = &CommandList> {
        [&self.list].into_iter().chain(&self.children).map(|list| &**list)
    }

    /// The textures that are set in an argument table at any time.
    pub(crate) fn bound_textures(&self) -> impl Iterator<Item = &Texture> {
        self.lists().flat_map(|list| list.arguments.textures.iter())
    }
}

/// The commands of one encoder, with what replay must know ahead of them.
#[derive(Default)]
pub(crate) struct CommandList {
    pub commands: Vec<Command>,
    pub arguments: ArgumentStore,
    pub setups: Setups,
    /// The label of a parallel encoder's child.
    pub label: Option<String>,
    /// Whether a draw waits for the GPU.
    pub reads_back: bool,
    /// Whether a function writes to its arguments.
    pub writes: bool,
    /// Whether a visibility result mode is set.
    pub has_visibility: bool,
}

impl CommandList {
    #[inline(always)]
    pub fn push_with(&mut self, command: impl FnOnce() -> Command) {
        append(&mut self.commands, command);
    }
}

impl Reusable for CommandList {
    fn empty(&mut self) {
        self.commands.empty();
        self.arguments.empty();
        self.setups.empty();
        self.label = None;
        (self.reads_back, self.writes, self.has_visibility) = (false, false, false);
    }
}

pub(crate) enum Command {
    Argument(Stage, Change),
    /// The origin, the size, and the near and far depth.
    Viewport([f32; 6]),
    /// The left and top edges, the width and the height.
    Scissor([u32; 4]),
    BlendColor([f32; 4]),
    Visibility(VisibilityResultMode, u32),
    Indices(IndexBuffer),
    Draw(SetupId, Arguments),
    /// Later draws see all that earlier ones wrote.
    Barrier,
    Debug(DebugCommand),
}

// A frame has many, and recording is mostly the writing of them.
const _: () = assert!(size_of::<Command>() <= 40);

pub(crate) struct IndexBuffer {
    pub buffer: Buffer,
    pub index_type: IndexType,
    /// In bytes. A direct draw has it in its range, so that draws from one buffer share this.
    pub offset: u64,
}

impl IndexBuffer {
    /// The offset and the length, in bytes, of the indices that a draw of `range` reads.
    pub fn span(&self, range: &VertexRange) -> (u64, u64) {
        let size = self.index_type.size() as u64;
        (self.offset + u64::from(range.first) * size, u64::from(range.count) * size)
    }
}

/// Where the range of a draw is.
pub(crate) enum Arguments {
    Direct(VertexRange),
    Indirect(Buffer, u64),
}
