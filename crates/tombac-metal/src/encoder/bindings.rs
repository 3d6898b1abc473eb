//! The methods that bind arguments, which each stage has under names of its own.

/// Defines them for one stage. `tombac` has the same names, but for the last.
macro_rules! binding_methods {
    (
        $bytes:ident, $buffer:ident, $offset:ident, $buffers:ident, $texture:ident, $textures:ident,
        $sampler:ident, $samplers:ident, $with_lod:ident = $with_lod_clamp:ident
    ) => {
        $crate::forward::forward! { encoder:
            /// Binds a buffer from `offset` on.
            fn $buffer(index: u64, buffer: Option<&$crate::BufferRef>, offset: u64);
            /// Moves the start of the buffer that is bound.
            fn $offset(index: u64, offset: u64);
            /// Binds a texture.
            fn $texture(index: u64, texture: Option<&$crate::TextureRef>);
            /// Binds a sampler.
            fn $sampler(index: u64, sampler: Option<&$crate::SamplerStateRef>);
        }

        /// Binds a copy of the `length` bytes at `bytes` as a buffer, with zeros after them up to
        /// a multiple of 16.
        #[track_caller]
        pub fn $bytes(&self, index: u64, length: u64, bytes: *const std::ffi::c_void) {
            // SAFETY: the crate's rules ask for a valid pointer.
            let bytes = unsafe { $crate::forward::bytes_at(bytes, length.lower()) };
            self.encoder().$bytes(index.lower(), &tombac::relaxed::padded(bytes));
        }

        /// Binds buffers from `start_index` on.
        #[track_caller]
        pub fn $buffers(
            &self,
            start_index: u64,
            data: &[Option<&$crate::BufferRef>],
            offsets: &[u64],
        ) {
            assert_eq!(data.len(), offsets.len(), "each buffer needs an offset");
            let buffers = data.iter().zip(offsets).map(|(it, offset)| (it.lower(), offset.lower()));
            self.encoder().$buffers(start_index.lower(), buffers);
        }

        /// Binds textures from `start_index` on.
        #[track_caller]
        pub fn $textures(&self, start_index: u64, data: &[Option<&$crate::TextureRef>]) {
            self.encoder().$textures(start_index.lower(), data.iter().map(|it| it.lower()));
        }

        /// Binds samplers from `start_index` on.
        #[track_caller]
        pub fn $samplers(&self, start_index: u64, data: &[Option<&$crate::SamplerStateRef>]) {
            self.encoder().$samplers(start_index.lower(), data.iter().map(|it| it.lower()));
        }

        /// Binds a sampler, with other limits on its level of detail.
        #[track_caller]
        pub fn $with_lod(
            &self,
            index: u64,
            sampler: Option<&$crate::SamplerStateRef>,
            lod_clamp: std::ops::Range<f32>,
        ) {
            let std::ops::Range { start, end } = lod_clamp;
            match sampler.lower() {
                Some(sampler) => self.encoder().$with_lod_clamp(index.lower(), sampler, start, end),
                None => self.$sampler(index, None),
            }
        }
    };
}
pub(super) use binding_methods;
