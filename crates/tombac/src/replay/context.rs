//! The context that passes replay into.

use std::any::Any;
use std::sync::{Arc, mpsc};

use rustc_hash::FxHashMap;

use super::bytes::covering_words;
use super::commands::{BATCH_LENGTH, Commands};
use super::status::Status;
use super::submission::{Held, ReadBack, Submission};
use super::upload::Upload;
use crate::base::allocate;
use crate::base::error::{Error, Result};
use crate::device::Device;
use crate::gpu::buffer_pool::{Pool, Purpose};
use crate::gpu::{Gpu, GpuBuffer, ResourceId};
use crate::record::debug::DebugCommand;
use crate::resource::buffer::{Buffer, BufferUse};
use crate::scheduler::Segment;

/// A wgpu encoder, with the memory and the bookkeeping that its commands need.
///
/// Replay of different command buffers runs in parallel and ahead of earlier submissions. So a
/// pass must not write to anything shared through the wgpu queue, only through the encoder.
///
/// Uses, uploads, scratch memory and states belong to one submission: they end at a
/// [`Self::cut`].
pub(crate) struct Replay<'a> {
    device: &'a Device,
    label: Option<&'a str>,
    pool: Arc<Pool>,
    // Before `encoder`, so that an open pass is dropped first.
    compute_pass: Option<wgpu::ComputePass<'static>>,
    compute_epoch: u64,
    /// A compute pass on an encoder of its own, which runs before the current batch.
    ahead: Option<(wgpu::ComputePass<'static>, wgpu::CommandEncoder)>,
    encoder: Option<wgpu::CommandEncoder>,
    /// How often the encoder has been handed out, for one pass or copy each time.
    operations: usize,
    /// The batches before the encoder's.
    commands: Commands,
    debug_groups: Vec<Box<str>>,
    uses: FxHashMap<ResourceId, BufferUse>,
    declared_writes: u64,
    held: Held,
    recycled: Vec<GpuBuffer>,
    states: Vec<Box<dyn Any>>,
    segments: Vec<Segment>,
    /// Set only at a job's turn. It must pass before [`Self::read_now`] runs anything.
    check_before_running: Option<&'a dyn Fn() -> Result<()>>,
}

impl<'a> Replay<'a> {
    pub(crate) fn new(device: &'a Device, label: Option<&'a str>) -> Self {
        Self {
            device,
            label,
            pool: device.service(Pool::default),
            compute_pass: None,
            compute_epoch: 0,
            ahead: None,
            encoder: None,
            operations: 0,
            commands: Commands::default(),
            debug_groups: Vec::new(),
            uses: FxHashMap::default(),
            declared_writes: 0,
            held: Held::default(),
            recycled: Vec::new(),
            states: Vec::new(),
            segments: Vec::new(),
            check_before_running: None,
        }
    }

    pub fn device(&self) -> &'a Device {
        self.device
    }

    pub fn gpu(&self) -> &'a Gpu {
        self.device.gpu()
    }

    /// The wgpu encoder, after ending the shared compute pass if one is open. Ask for it anew for
    /// each pass, as it may then be that of a new batch.
    ///
    /// A render pass begun on it with `forget_lifetime` leaves the context free for everything
    /// that doesn't encode: uses, uploads, scratch and status buffers.
    pub fn encoder(&mut self) -> &mut wgpu::CommandEncoder {
        self.end_compute_pass();
        if self.operations == BATCH_LENGTH {
            self.end_batch();
        }
        self.operations += 1;
        self.encoder.get_or_insert_with(|| {
            let descriptor = wgpu::CommandEncoderDescriptor { label: self.label };
            let mut encoder = self.device.gpu().device.create_command_encoder(&descriptor);
            self.debug_groups.iter().for_each(|name| encoder.push_debug_group(name));
            encoder
        })
    }

    fn end_compute_pass(&mut self) {
        if self.compute_pass.take().is_some() {
            self.compute_epoch += 1;
        }
    }

    /// Makes the next command the first of a batch.
    pub fn end_batch(&mut self) {
        self.end_compute_pass();
        if let Some((pass, encoder)) = self.ahead.take() {
            drop(pass);
            self.commands.push(self.device, encoder, 1);
        }
        if let Some(mut encoder) = self.encoder.take() {
            self.debug_groups.iter().for_each(|_| encoder.pop_debug_group());
            self.commands.push(self.device, encoder, std::mem::take(&mut self.operations));
        }
    }

    /// A compute pass that runs before all of the current batch, even if a render pass is open.
    pub fn pass_ahead_of_batch(&mut self) -> &mut wgpu::ComputePass<'static> {
        let begin = || {
            self.device.gpu().counters.compute_passes.increment();
            let mut encoder = self.device.gpu().device.create_command_encoder(&Default::default());
            (encoder.begin_compute_pass(&Default::default()).forget_lifetime(), encoder)
        };
        &mut self.ahead.get_or_insert_with(begin).0
    }

    /// Issues a debug command outside any pass. Its group may stay open across a cut.
    pub fn debug(&mut self, command: &DebugCommand) {
        command.apply(self.encoder());
        match command {
            DebugCommand::Push(name) => self.debug_groups.push(name.clone()),
            DebugCommand::Pop => drop(self.debug_groups.pop()),
            DebugCommand::Signpost(_) => {}
        }
    }

    /// The compute pass that consecutive compute encoders share, begun if none is open.
    #[inline]
    pub fn compute_pass(&mut self) -> &mut wgpu::ComputePass<'static> {
        if self.compute_pass.is_none() {
            self.gpu().counters.compute_passes.increment();
            let pass = self.encoder().begin_compute_pass(&Default::default()).forget_lifetime();
            return self.compute_pass.insert(pass);
        }
        self.compute_pass.as_mut().expect("a pass is open")
    }

    /// Changes whenever the shared compute pass ends, and with it all that was set on it.
    pub fn compute_epoch(&self) -> u64 {
        self.compute_epoch
    }

    /// Declares that the commands read `buffer`, and gives its memory. Every buffer that a pass
    /// touches goes through this or [`Self::write_buffer`], once a submission at least.
    #[inline]
    pub fn read_buffer<'b>(&mut self, buffer: &'b Buffer) -> &'b GpuBuffer {
        self.use_of(buffer);
        buffer.gpu_buffer()
    }

    /// Declares that the commands may write `buffer`, as well as read it.
    #[inline]
    pub fn write_buffer<'b>(&mut self, buffer: &'b Buffer) -> &'b GpuBuffer {
        self.use_of(buffer).write();
        self.declared_writes += 1;
        buffer.gpu_buffer()
    }

    /// Whether any command of this submission so far may write a buffer.
    pub fn writes_buffer(&self, id: ResourceId) -> bool {
        self.uses.get(&id).is_some_and(BufferUse::writes)
    }

    /// Counts the calls to [`Self::write_buffer`]. While it stays the same, no buffer has got a new
    /// writer.
    #[inline]
    pub fn declared_writes(&self) -> u64 {
        self.declared_writes
    }

    /// The same for one buffer, within this submission.
    pub fn declared_writes_to(&self, id: ResourceId) -> u64 {
        self.uses.get(&id).map_or(0, BufferUse::declared_writes)
    }

    /// Brings the CPU's view of `buffer` up to date when the submission completes.
    pub fn synchronize_buffer(&mut self, buffer: &Buffer) {
        self.use_of(buffer).synchronize();
    }

    #[inline]
    fn use_of(&mut self, buffer: &Buffer) -> &mut BufferUse {
        self.uses.entry(buffer.gpu_buffer().id()).or_insert_with(|| BufferUse::new(buffer))
    }

    /// Places `bytes` in GPU memory for this submission, at a multiple of `alignment`.
    ///
    /// The buffer serves every read-only use. It comes from a pool, so its id recurs from frame
    /// to frame, and at least 64 KiB of it follow the offset, for bindings of a fixed size.
    #[inline]
    pub fn upload(&mut self, bytes: &[u8], alignment: u64) -> Result<Upload<'_>> {
        self.held.arena.push(self.device.gpu(), &self.pool, bytes, alignment)
    }

    /// The buffer of an earlier [`Upload::chunk`] of this submission.
    pub fn upload_chunk(&self, chunk: u32) -> &GpuBuffer {
        self.held.arena.chunk(chunk)
    }

    /// At least `size` bytes of pooled GPU memory for every use, with undefined contents. It is
    /// this submission's until that completes.
    pub fn scratch(&mut self, size: u64) -> Result<GpuBuffer> {
        if let Some(index) = self.recycled.iter().position(|buffer| buffer.size() >= size) {
            return Ok(self.recycled.swap_remove(index));
        }
        self.unused_scratch(size)
    }

    /// Like [`Self::scratch`], but no earlier command of this submission has used it.
    pub fn unused_scratch(&mut self, size: u64) -> Result<GpuBuffer> {
        self.lease(Purpose::Scratch, size)
    }

    /// Lets later commands of this submission have a scratch buffer again.
    pub fn recycle(&mut self, scratch: GpuBuffer) {
        self.recycled.push(scratch);
    }

    /// A buffer to copy `size` bytes into. Once the submission has run, and before its command
    /// buffer completes, `receive` gets them; an error from it fails the command buffer.
    pub fn read_back(
        &mut self,
        size: u64,
        receive: impl FnOnce(&[u8]) -> Result<()> + Send + 'static,
    ) -> Result<GpuBuffer> {
        let buffer = self.lease(Purpose::ReadBack, size)?;
        self.held.read_backs.push(ReadBack {
            buffer: buffer.clone(),
            size,
            receive: Box::new(receive),
        });
        Ok(buffer)
    }

    fn lease(&mut self, purpose: Purpose, size: u64) -> Result<GpuBuffer> {
        let lease = self.pool.lease(self.gpu(), purpose, size)?;
        let buffer = lease.buffer().clone();
        self.held.leases.push(lease);
        Ok(buffer)
    }

    /// The buffer in which shaders report that they ran into a limit of the adapter, laid out as
    /// [`Status`] says. `function` is about to be given it, and is named if anything is reported.
    pub fn status_buffer(&mut self, function: &str) -> Result<&GpuBuffer> {
        let status = match self.held.status.take() {
            Some(status) => status,
            None => Status::new(self.device.gpu(), &self.pool)?,
        };
        Ok(self.held.status.insert(status).buffer_for(function))
    }

    /// Takes the `T` that an earlier pass of this submission left with [`Self::put_state`].
    pub fn take_state<T: Any>(&mut self) -> Option<Box<T>> {
        let index = self.states.iter().position(|state| state.is::<T>())?;
        self.states.swap_remove(index).downcast().ok()
    }

    /// Leaves state for later passes of this submission.
    pub fn put_state<T: Any>(&mut self, state: Box<T>) {
        self.states.push(state);
    }

    /// Cuts here for work on the CPU. The submitting thread runs `step` after submitting what
    /// came before, and before anything later. It may submit and wait by itself, or wait for an
    /// earlier [`Self::read_back`].
    pub fn host_step(
        &mut self,
        step: impl FnOnce(&Gpu) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        self.cut(Segment::Host(Box::new(step)))
    }

    /// Says that it is the job's turn to submit, so that commands may run during replay.
    pub(super) fn allow_running(&mut self, check: &'a dyn Fn() -> Result<()>) {
        self.check_before_running = Some(check);
    }

    /// Runs all that is encoded so far, and returns `size` bytes of `buffer` as that left them.
    /// Only for a pass that [`reads_back`](super::Pass::reads_back), with no wgpu pass open.
    ///
    /// This is no cut: uses, uploads, scratch memory and states all stay valid.
    pub fn read_now(&mut self, buffer: &GpuBuffer, offset: u64, size: u64) -> Result<Vec<u8>> {
        self.check_before_running.ok_or_else(out_of_turn)?()?;

        let (start, covered) = covering_words(offset, offset + size);
        let (sender, receiver) = mpsc::channel();
        let staging = self.read_back(covered, move |bytes| {
            let wanted = &bytes[(offset - start) as usize..][..size as usize];
            sender.send(allocate::copy(wanted, "reading results back")?).map_err(Error::internal)
        })?;
        self.encoder().copy_buffer_to_buffer(buffer.raw(), start, staging.raw(), 0, covered);

        // Replay goes on with the same buffers, so this submission gets its own copy of their uses.
        let uses: Vec<_> = self.uses.values().map(BufferUse::again).collect();
        self.encode_results(&uses, None)?;
        let read_backs = std::mem::take(&mut self.held.read_backs);
        let staging: Vec<_> = read_backs.iter().map(|read_back| read_back.buffer.id()).collect();
        self.close(Held { uses, read_backs, ..Held::default() });
        self.held.arena.flush(&self.device.gpu().queue)?;

        // Earlier submissions deliver their results first, so that these can be retired at once.
        self.device.scheduler().retire_all();
        for segment in self.segments.drain(..) {
            match segment {
                Segment::Run(submission) => submission.run_now(self.device.gpu())?,
                Segment::Host(step) => step(self.device.gpu())?,
                _ => return Err(out_of_turn()),
            }
        }
        self.held.leases.retain(|lease| !staging.contains(&lease.buffer().id()));
        receiver.try_recv().map_err(Error::internal)
    }

    /// Ends the current submission, and puts `between` before the next.
    pub fn cut(&mut self, between: Segment) -> Result<()> {
        let ended = self.end_submission();
        self.segments.push(between);
        ended
    }

    pub(crate) fn finish(mut self) -> Result<Vec<Segment>> {
        self.end_submission()?;
        Ok(self.segments)
    }

    fn end_submission(&mut self) -> Result<()> {
        if self.encoder.is_none() && self.uses.is_empty() {
            return Ok(());
        }
        let uses: Vec<_> = self.uses.drain().map(|(_, used)| used).collect();
        let status = self.held.status.take();
        self.encode_results(&uses, status.as_ref())?;
        self.recycled.clear();
        self.states.clear();
        let held = Held { uses, status, ..std::mem::take(&mut self.held) };
        self.close(held);
        Ok(())
    }

    /// Finishes the wgpu encoder as a segment.
    fn close(&mut self, held: Held) {
        self.end_batch();
        let commands = std::mem::take(&mut self.commands);
        if !commands.is_empty() {
            self.segments.push(Segment::Run(Box::new(Submission {
                commands,
                held,
                device: self.device.clone(),
            })));
        }
    }

    /// Makes what the submission wrote reach the CPU.
    fn encode_results(&mut self, uses: &[BufferUse], status: Option<&Status>) -> Result<()> {
        let mut mapped = Vec::new();
        if let Some(status) = status {
            status.encode_read_back(self)?;
            mapped.extend(status.mapped_buffer());
        }
        for used in uses {
            if used.needs_read_back() {
                self.read_back_whole(used.buffer())?;
            } else if used.writes_mapped_memory() {
                mapped.push(used.buffer().gpu_buffer());
            }
        }
        let (has_barrier, encoder) = (self.gpu().caps.host_barrier, self.encoder());
        if !mapped.is_empty() && has_barrier {
            let state = wgpu::BufferUses::MAP_READ;
            let barriers =
                mapped.iter().map(|buffer| wgpu::BufferTransition { buffer: buffer.raw(), state });
            encoder.transition_resources(barriers, std::iter::empty());
        }
        Ok(())
    }

    fn read_back_whole(&mut self, buffer: &Buffer) -> Result<()> {
        let (source, receiver) = (buffer.gpu_buffer(), buffer.clone());
        let staging = self.read_back(source.size(), move |bytes| {
            receiver.receive(bytes);
            Ok(())
        })?;
        self.encoder().copy_buffer_to_buffer(source.raw(), 0, staging.raw(), 0, source.size());
        Ok(())
    }
}

fn out_of_turn() -> Error {
    Error::internal("a pass read results back out of turn")
}
