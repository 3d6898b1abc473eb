//! Replays a recorded render pass as one wgpu pass, or as several where it must.

pub(crate) mod assembly;
mod attachments;
mod draw;
mod encode;
mod fast_path;
mod hazards;
mod image;
mod multipass;
mod open_pass;
mod parameters;
mod resolve;
mod variant_cache;
mod vertex_prepass;
mod visibility;

use tombac_msl::Stage;

pub(crate) use visibility::VISIBILITY_BYTES;

use super::argument::{Binder, Detours, Table};
use super::{Pass, Replay};
use crate::base::error::Result;
use crate::base::label::describe;
use crate::pipeline::render::descriptor::VisibilityResultMode;
use crate::pipeline::render::route::Raster;
use crate::record::argument::Change;
use crate::record::debug::DebugCommand;
use crate::record::render::setup::Setup;
use crate::record::render::viewport::Window;
use crate::record::render::{Command, CommandList, IndexBuffer, Move, RenderPass};
use attachments::Canvas;
use draw::Job;
use fast_path::Known;
use variant_cache::Choices;

impl Pass for RenderPass {
    fn debug(&mut self, command: DebugCommand) {
        self.list.commands.push(Command::Debug(command));
    }

    fn reads_back(&self) -> bool {
        self.lists().any(|list| list.reads_back)
    }

    fn replay(&self, label: Option<&str>, cx: &mut Replay<'_>) -> Result<()> {
        let Some(framebuffer) = &self.framebuffer else { return Ok(()) };
        let mut detours = Detours::default();
        framebuffer.guard(&mut detours.textures);
        for layer in framebuffer.layers() {
            let mut player = Player {
                canvas: Canvas::begin(cx, self, layer, label)?,
                binder: Binder::new(cx.device()),
                detours,
                tracks_writes: self.lists().any(|list| list.writes),
                state: State::new(framebuffer.size),
                choices: Choices::default(),
                known: Vec::new(),
                era: 0,
                cx,
            };
            if layer.layer == 0 {
                player.snapshot_bound_attachments(self)?;
            }
            for list in self.lists() {
                player.play_list(list).map_err(|error| match &list.label {
                    Some(label) => error.context(describe("render encoder", Some(label))),
                    None => error,
                })?;
            }
            player.canvas.finish(player.cx)?;
            detours = player.detours;
        }
        Ok(())
    }
}

/// Goes through the commands of a pass.
struct Player<'p, 'r, 'd> {
    cx: &'r mut Replay<'d>,
    canvas: Canvas<'p>,
    binder: Binder,
    detours: Detours,
    /// Whether any draw of the pass writes to its arguments. If none does, none can conflict.
    tracks_writes: bool,
    state: State<'p>,
    choices: Choices<'p>,
    /// What the long way has found for each setup of the list.
    known: Vec<Option<Known>>,
    /// What a series dates its checks by.
    era: u64,
}

/// What an encoder has set. The wgpu pass gets it only when a draw needs it.
struct State<'p> {
    /// For the vertex function, then the fragment function.
    tables: [Table<'p>; 2],
    settings: Settings,
    visibility: (VisibilityResultMode, u32),
    indices: Option<&'p IndexBuffer>,
}

/// The place of a stage's table in [`State::tables`].
#[inline]
fn table_of(stage: Stage) -> usize {
    usize::from(stage == Stage::Fragment)
}

/// The state of the fixed functions.
struct Settings {
    raster: Raster,
    window: Window,
    scissor: [u32; 4],
    stencil_references: [u8; 2],
    blend_color: [f32; 4],
}

impl Settings {
    #[inline]
    fn adopt(&mut self, setup: &Setup) {
        (self.raster, self.stencil_references) = (setup.raster, setup.stencil_references);
    }
}

impl State<'_> {
    #[inline]
    fn apply(&mut self, moved: Option<Move>) -> Result<()> {
        let Some((stage, index, offset)) = moved.map(Move::parts) else { return Ok(()) };
        self.tables[table_of(stage)].move_buffer(index, offset)
    }

    fn new([width, height]: [u32; 2]) -> Self {
        Self {
            tables: Default::default(),
            settings: Settings {
                raster: Raster::default(),
                window: Window::whole([width, height]),
                scissor: [0, 0, width, height],
                stencil_references: [0; 2],
                blend_color: [0.0; 4],
            },
            visibility: (VisibilityResultMode::Disabled, 0),
            indices: None,
        }
    }
}

impl<'p> Player<'p, '_, '_> {
    /// A function that samples an attachment of its own pass sees what that held before the pass,
    /// without the clear. This was measured on Apple's GPUs by steelbrain/metal2vulkan.
    fn snapshot_bound_attachments(&mut self, pass: &RenderPass) -> Result<()> {
        let targets = &self.canvas.framebuffer.targets;
        for command in pass.lists().flat_map(|list| &list.commands) {
            if let Command::Argument(_, Change::Texture { texture: Some(texture), .. }) = command
                && targets.iter().flatten().any(|target| target.image.is_part_of(texture))
            {
                texture.snapshot_early(&mut self.detours.textures);
            }
        }
        self.detours.textures.before(self.cx)
    }

    fn play_list(&mut self, list: &'p CommandList) -> Result<()> {
        self.state = State::new(self.canvas.framebuffer.size);
        self.known.clear();
        self.known.resize_with(list.setups.len(), || None);
        let depth = self.canvas.debug_depth();
        if let Some(label) = &list.label {
            self.canvas.push_debug_group(label);
        }
        let mut cursor = list.cursor();
        while let Some((command, moved)) = cursor.advance() {
            self.state.apply(moved)?;
            if let Some(first) = self.play(command, list)?
                && let Command::Draw(draw) = command
                && !self.cx.gpu().caps.uncached
                && self.learn(draw.setup, first)
            {
                cursor = self.play_series(first.form, cursor, list)?;
                self.choices.forget_latest();
            }
        }
        self.state.apply(list.moved)?;
        while self.canvas.debug_depth() > depth {
            self.canvas.pop_debug_group();
        }
        Ok(())
    }

    /// Gives the job of a draw that the adapter took as it is.
    #[inline]
    fn play(&mut self, command: &'p Command, list: &'p CommandList) -> Result<Option<Job<'p, 'p>>> {
        let state = &mut self.state;
        match command {
            Command::Argument(stage, change) => {
                state.tables[table_of(*stage)].apply(change, &list.bytes)?;
            }
            Command::Draw(draw) => {
                let setup = &list.setups[draw.setup];
                state.settings.adopt(setup);
                if self.cx.gpu().caps.uncached {
                    self.binder.forget_pass();
                    self.choices = Choices::default();
                }
                let drawn = self.draw(&list.setups[setup.pipeline], setup, &draw.arguments);
                return drawn.map_err(|error| error.context(setup.call()));
            }
            Command::Viewport(viewport) => {
                let (size, caps) = (self.canvas.framebuffer.size, &self.cx.gpu().caps);
                state.settings.window = Window::new(*viewport, size, caps);
            }
            Command::Scissor(rect) => state.settings.scissor = *rect,
            Command::BlendColor(color) => state.settings.blend_color = *color,
            Command::Indices(indices) => state.indices = Some(indices),
            &Command::Visibility(mode, offset) => {
                state.visibility = (mode, offset);
                if mode != VisibilityResultMode::Disabled {
                    self.canvas.expect_visibility(offset);
                }
            }
            Command::Barrier => {
                self.canvas.publish(self.cx)?;
                self.detours.textures.forget_snapshots();
                self.binder.forget_pass();
            }
            Command::Debug(DebugCommand::Push(name)) => self.canvas.push_debug_group(name),
            Command::Debug(DebugCommand::Pop) => self.canvas.pop_debug_group(),
            Command::Debug(signpost) => self.canvas.signpost(self.cx, signpost),
        }
        Ok(None)
    }
}
