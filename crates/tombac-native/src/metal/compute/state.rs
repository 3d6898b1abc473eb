//! A compute encoder that remembers what is set on it. The commands of an indirect command buffer
//! bring state of their own, and the encoder's must be put back after them.

use std::ops::{Deref, DerefMut};

use crate::metal::descriptor_array::TABLE_LENGTH;

/// The part of an encoder's state that an indirect command can have too.
#[derive(Clone, Default)]
pub struct State {
    pub pipeline: Option<tombac::ComputePipelineState>,
    pub buffers: [Binding; TABLE_LENGTH],
    pub threadgroup_lengths: [usize; TABLE_LENGTH],
}

/// One entry of the table of buffers.
#[derive(Clone, Default, PartialEq)]
pub enum Binding {
    #[default]
    Empty,
    /// A buffer, and the offset in it.
    Buffer(tombac::Buffer, usize),
    Bytes(Vec<u8>),
}

/// It has the methods of the encoder that it wraps, and replaces those that change [`State`].
/// An index past a table's end is not remembered, and fails the command buffer.
pub struct TrackedEncoder {
    raw: tombac::ComputeCommandEncoder,
    state: State,
}

impl TrackedEncoder {
    pub fn new(raw: tombac::ComputeCommandEncoder) -> Self {
        Self { raw, state: State::default() }
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    /// Sets what differs from `wanted`. A pipeline state can't be unset.
    pub fn set_state(&mut self, wanted: &State) {
        if let Some(pipeline) = &wanted.pipeline {
            self.set_compute_pipeline_state(pipeline);
        }
        for index in 0..TABLE_LENGTH {
            match &wanted.buffers[index] {
                same if *same == self.state.buffers[index] => {}
                Binding::Empty => self.set_buffer(index, None, 0),
                Binding::Buffer(buffer, offset) => self.set_buffer(index, Some(buffer), *offset),
                Binding::Bytes(bytes) => self.set_bytes(index, bytes),
            }
            if wanted.threadgroup_lengths[index] != self.state.threadgroup_lengths[index] {
                self.set_threadgroup_memory_length(index, wanted.threadgroup_lengths[index]);
            }
        }
    }

    pub fn set_compute_pipeline_state(&mut self, pipeline: &tombac::ComputePipelineState) {
        self.raw.set_compute_pipeline_state(pipeline);
        self.state.pipeline = Some(pipeline.clone());
    }

    pub fn set_buffer(&mut self, index: usize, buffer: Option<&tombac::Buffer>, offset: usize) {
        self.raw.set_buffer(index, buffer, offset);
        if let Some(binding) = self.state.buffers.get_mut(index) {
            *binding = buffer.map_or(Binding::Empty, |it| Binding::Buffer(it.clone(), offset));
        }
    }

    pub fn set_buffer_offset(&mut self, index: usize, offset: usize) {
        self.raw.set_buffer_offset(index, offset);
        if let Some(Binding::Buffer(_, known)) = self.state.buffers.get_mut(index) {
            *known = offset;
        }
    }

    pub fn set_bytes(&mut self, index: usize, bytes: &[u8]) {
        self.raw.set_bytes(index, bytes);
        match self.state.buffers.get_mut(index) {
            Some(Binding::Bytes(known)) => bytes.clone_into(known),
            Some(binding) => *binding = Binding::Bytes(bytes.to_vec()),
            None => {}
        }
    }

    pub fn set_threadgroup_memory_length(&mut self, index: usize, length: usize) {
        self.raw.set_threadgroup_memory_length(index, length);
        if let Some(known) = self.state.threadgroup_lengths.get_mut(index) {
            *known = length;
        }
    }
}

impl Deref for TrackedEncoder {
    type Target = tombac::ComputeCommandEncoder;

    fn deref(&self) -> &Self::Target {
        &self.raw
    }
}

impl DerefMut for TrackedEncoder {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.raw
    }
}
