//! The calls that fill the argument tables of the vertex and the fragment function.

use bytemuck::Pod;
use tombac_msl::Stage;

use super::RenderCommandEncoder;
use crate::base::error::Result;
use crate::device::Device;
use crate::record::argument::{ArgumentStore, Change};
use crate::record::list_pool::try_append;
use crate::record::render::Command;
use crate::resource::buffer::Buffer;
use crate::resource::sampler::SamplerState;
use crate::resource::texture::Texture;

macro_rules! argument_methods {
    (
        $stage:expr, $function:literal:
        $buffer:ident, $buffers:ident, $offset:ident, $bytes:ident, $texture:ident,
        $textures:ident, $sampler:ident, $samplers:ident, $clamped:ident
    ) => {
        #[doc = concat!("Binds a buffer from `offset` on to the ", $function, "'s `[[buffer(index)]]`,")]
        /// or with `None` unbinds it.
        #[inline]
        pub fn $buffer<'a>(&mut self, index: usize, buffer: impl Into<Option<&'a Buffer>>, offset: usize) {
            self.change(stringify!($buffer), $stage, |store, device| {
                Change::buffer(store, device, index, buffer.into(), offset)
            });
        }

        #[doc = concat!("Binds buffers, each with its offset, to the ", $function)]
        /// from `first_index` on.
        pub fn $buffers<'a, B: Into<Option<&'a Buffer>>>(
            &mut self,
            first_index: usize,
            buffers: impl IntoIterator<Item = (B, usize)>,
        ) {
            for (place, (buffer, offset)) in buffers.into_iter().enumerate() {
                self.$buffer(first_index.saturating_add(place), buffer, offset);
            }
        }

        #[doc = concat!("Changes the offset of the ", $function, "'s buffer at `index`.")]
        #[inline]
        pub fn $offset(&mut self, index: usize, offset: usize) {
            self.change(stringify!($offset), $stage, |_, _| Change::buffer_offset(index, offset));
        }

        #[doc = concat!("Binds a copy of `data`, of up to 32 KiB, to the ", $function, "'s")]
        /// `[[buffer(index)]]`.
        #[inline]
        pub fn $bytes<T: Pod>(&mut self, index: usize, data: &[T]) {
            self.change(stringify!($bytes), $stage, |store, _| {
                Change::bytes(store, index, bytemuck::cast_slice(data))
            });
        }

        #[doc = concat!("Binds a texture to the ", $function, "'s `[[texture(index)]]`,")]
        /// or with `None` unbinds it.
        #[inline]
        pub fn $texture<'a>(&mut self, index: usize, texture: impl Into<Option<&'a Texture>>) {
            self.change(stringify!($texture), $stage, |store, device| {
                Change::texture(store, device, index, texture.into())
            });
        }

        #[doc = concat!("Binds textures to the ", $function, " from `first_index` on.")]
        pub fn $textures<'a>(
            &mut self,
            first_index: usize,
            textures: impl IntoIterator<Item = impl Into<Option<&'a Texture>>>,
        ) {
            for (place, texture) in textures.into_iter().enumerate() {
                self.$texture(first_index.saturating_add(place), texture);
            }
        }

        #[doc = concat!("Binds a sampler to the ", $function, "'s `[[sampler(index)]]`,")]
        /// or with `None` unbinds it.
        #[inline]
        pub fn $sampler<'a>(&mut self, index: usize, sampler: impl Into<Option<&'a SamplerState>>) {
            self.change(stringify!($sampler), $stage, |store, device| {
                Change::sampler(store, device, index, sampler.into())
            });
        }

        #[doc = concat!("Binds samplers to the ", $function, " from `first_index` on.")]
        pub fn $samplers<'a>(
            &mut self,
            first_index: usize,
            samplers: impl IntoIterator<Item = impl Into<Option<&'a SamplerState>>>,
        ) {
            for (place, sampler) in samplers.into_iter().enumerate() {
                self.$sampler(first_index.saturating_add(place), sampler);
            }
        }

        #[doc = concat!("Binds a sampler to the ", $function, " with other bounds")]
        /// on its level of detail.
        pub fn $clamped(
            &mut self,
            index: usize,
            sampler: &SamplerState,
            lod_min_clamp: f32,
            lod_max_clamp: f32,
        ) {
            self.change(stringify!($clamped), $stage, |store, device| {
                let clamped = sampler.with_lod_clamp(lod_min_clamp, lod_max_clamp)?;
                Change::sampler(store, device, index, Some(&clamped))
            });
        }
    };
}

impl RenderCommandEncoder {
    argument_methods! {
        Stage::Vertex, "vertex function":
        set_vertex_buffer, set_vertex_buffers, set_vertex_buffer_offset, set_vertex_bytes,
        set_vertex_texture, set_vertex_textures, set_vertex_sampler_state,
        set_vertex_sampler_states, set_vertex_sampler_state_with_lod_clamp
    }

    argument_methods! {
        Stage::Fragment, "fragment function":
        set_fragment_buffer, set_fragment_buffers, set_fragment_buffer_offset, set_fragment_bytes,
        set_fragment_texture, set_fragment_textures, set_fragment_sampler_state,
        set_fragment_sampler_states, set_fragment_sampler_state_with_lod_clamp
    }

    #[inline(always)]
    fn change(
        &mut self,
        call: &str,
        stage: Stage,
        make: impl FnOnce(&mut ArgumentStore, &Device) -> Result<Change>,
    ) {
        self.recorder.record(call, |pass, device| {
            let list = &mut *pass.list;
            try_append(&mut list.commands, || {
                Ok(Command::Argument(stage, make(&mut list.arguments, device)?))
            })
        });
    }
}
