//! What render encoders record: plain commands, in lists whose memory is used again.

pub(crate) mod framebuffer;
pub(crate) mod pass_descriptor;
pub(crate) mod setup;
pub(crate) mod viewport;

use std::num::NonZeroU64;
use std::sync::Arc;

use tombac_msl::Stage;

use super::argument::{Change, InlineBytes};
use super::debug::DebugCommand;
use crate::base::error::{Result, ensure};
use crate::pipeline::entries::MAX_BUFFERS;
use crate::pipeline::render::descriptor::{IndexType, VisibilityResultMode};
use crate::record::list_pool::{Pooled, Reusable, append};
use crate::resource::buffer::Buffer;
use framebuffer::{Framebuffer, TARGETS};
use pass_descriptor::StoreAction;
use setup::{SetupId, Setups};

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
}

/// The commands of one encoder, with what replay must know ahead of them.
#[derive(Default)]
pub(crate) struct CommandList {
    pub commands: Vec<Command>,
    pub bytes: InlineBytes,
    pub setups: Setups,
    /// For each time that a draw is made, the change just before it.
    pub moves: Vec<Option<Move>>,
    /// The last change to a table, which waits to go with the next draw.
    pub moved: Option<Move>,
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

    /// Gives the waiting move, if there is one, to the draw that is being recorded.
    #[inline]
    pub fn attach_move(&mut self) {
        self.moves.push(self.moved.take());
    }

    pub fn cursor(&self) -> Cursor<'_> {
        Cursor { commands: &self.commands, moves: &self.moves, times: 0 }
    }

    /// Makes a command of the waiting move, if there is one.
    #[inline]
    pub fn push_move(&mut self) {
        if let Some(moved) = self.moved {
            self.push_waiting(moved);
        }
    }

    #[inline(never)]
    fn push_waiting(&mut self, moved: Move) {
        let (stage, index, offset) = moved.parts();
        self.moved = None;
        self.push_with(|| Command::Argument(stage, Change::BufferOffset { index, offset }));
    }
}

impl Reusable for CommandList {
    fn empty(&mut self) {
        self.commands.empty();
        self.bytes.empty();
        self.setups.empty();
        self.moves.empty();
        (self.moved, self.label) = (None, None);
        (self.reads_back, self.writes, self.has_visibility) = (false, false, false);
    }
}

/// A place in a list. It meets a draw as many times as that is made.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'p> {
    commands: &'p [Command],
    moves: &'p [Option<Move>],
    /// How often the first command has been passed.
    times: u32,
}

impl<'p> Cursor<'p> {
    /// Goes past the next command. A draw comes with the change just before it.
    #[inline(always)]
    pub fn advance(&mut self) -> Option<(&'p Command, Option<Move>)> {
        let (command, rest) = self.commands.split_first()?;
        let mut moved = None;
        if let Command::Draw(draw) = command {
            moved = *self.moves.split_off_first()?;
            self.times += 1;
            if self.times < draw.times {
                return Some((command, moved));
            }
        }
        (self.commands, self.times) = (rest, 0);
        Some((command, moved))
    }

    #[inline]
    pub fn peek(&self) -> Option<&'p Command> {
        self.commands.first()
    }

    /// The change just before the next draw.
    #[inline]
    pub fn next_move(&self) -> Option<Move> {
        *self.moves.first()?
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
    Draw(Draw),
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

pub(crate) struct Draw {
    pub setup: SetupId,
    pub arguments: Arguments,
    /// How often it is made in a row, each time after its entry of [`CommandList::moves`].
    pub times: u32,
}

/// A new offset for a buffer of a stage's table. It is one word, so that it moves in a register.
#[derive(Clone, Copy)]
pub(crate) struct Move(NonZeroU64);

impl Move {
    /// `None` if the index is invalid or the offset too large.
    #[inline]
    pub fn new(stage: Stage, index: usize, offset: usize) -> Option<Self> {
        let offset = u32::try_from(offset).ok().filter(|_| index < MAX_BUFFERS)?;
        let stage: u64 = if stage == Stage::Fragment { 2 } else { 1 };
        NonZeroU64::new(stage << 40 | (index as u64) << 32 | u64::from(offset)).map(Self)
    }

    /// The stage, the index and the offset.
    #[inline]
    pub fn parts(self) -> (Stage, u8, u64) {
        let bits = self.0.get();
        let stage = if bits >> 40 == 2 { Stage::Fragment } else { Stage::Vertex };
        (stage, (bits >> 32) as u8, bits & u64::from(u32::MAX))
    }
}

/// Where the range of a draw is.
pub(crate) enum Arguments {
    Direct(Range),
    Indirect(Buffer, u64),
}

/// The vertices or indices of a draw, and its instances. Neither run goes past `u32::MAX`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Range {
    pub first: u32,
    pub count: u32,
    /// What is added to each index.
    pub base_vertex: i32,
    pub base_instance: u32,
    pub instances: u32,
}

impl Range {
    /// Checks the counts of a draw call.
    #[inline]
    pub fn new(
        [first, count]: [usize; 2],
        base_vertex: isize,
        [base_instance, instances]: [usize; 2],
    ) -> Result<Self> {
        let fits = |start: usize, count| {
            start.checked_add(count).is_some_and(|end| end <= u32::MAX as usize)
        };
        ensure!(
            fits(first, count)
                && fits(base_instance, instances)
                && i32::try_from(base_vertex).is_ok(),
            "vertices, indices and instances must be numbered in 32 bits"
        );
        let [first, count, base_instance, instances] =
            [first, count, base_instance, instances].map(|number| number as u32);
        Ok(Self { first, count, base_vertex: base_vertex as i32, base_instance, instances })
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0 || self.instances == 0
    }
}
