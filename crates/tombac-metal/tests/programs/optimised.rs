//! What only an optimised build can get wrong: writes that the optimiser takes for dead, and reads
//! that it takes for known, because they are made through a reference.

use metal::*;
use objc::msg_send;
use objc::rc::autoreleasepool;
use objc::runtime::Object;

use crate::fixture::{buffer, device};

#[test]
fn a_property_reads_back_as_it_was_set() {
    macro_rules! check {
        ($object:ident: $($set:ident, $get:ident = $value:expr;)*) => {$(
            $object.$set($value);
            assert_eq!($object.$get(), $value, stringify!($set));
        )*};
    }
    let (texture, sampler) = (TextureDescriptor::new(), SamplerDescriptor::new());
    check! { texture:
        set_width, width = 7;
        set_pixel_format, pixel_format = MTLPixelFormat::R8Uint;
        set_usage, usage = MTLTextureUsage::RenderTarget;
    }
    check! { sampler: set_label, label = "x"; }
    let (pipeline, depth) = (RenderPipelineDescriptor::new(), DepthStencilDescriptor::new());
    check! { pipeline: set_raster_sample_count, raster_sample_count = 4; }
    check! { depth: set_depth_write_enabled, depth_write_enabled = true; }
    let blend = pipeline.color_attachments().object_at(0).unwrap();
    check! { blend: set_blending_enabled, is_blending_enabled = true; }
    let (heap, options) = (HeapDescriptor::new(), CompileOptions::new());
    check! { heap: set_size, size = 4096; }
    check! { options: set_fast_math_enabled, is_fast_math_enabled = false; }
    autoreleasepool(|| {
        let attachment = RenderPassDescriptor::new().color_attachments().object_at(0).unwrap();
        check! { attachment: set_level, level = 2; }
    });
}

#[test]
fn a_write_through_one_reference_shows_through_another() {
    #[inline(never)]
    fn widths(one: &mut TextureDescriptorRef, other: &TextureDescriptorRef) -> [u64; 2] {
        one.set_width(2);
        other.set_width(3);
        let seen = one.width();
        one.set_width(4);
        [seen, other.width()]
    }
    let mut descriptor = TextureDescriptor::new();
    let same = descriptor.clone();
    assert_eq!(widths(&mut descriptor, &same), [3, 4]);
}

#[test]
fn an_object_counts_references_through_an_untyped_one() {
    #[inline(never)]
    fn retain_twice_and_release(object: &Object) {
        // SAFETY: the object is alive, and is given more counts than are taken.
        unsafe {
            let _: *mut Object = msg_send![object, retain];
            let _: *mut Object = msg_send![object, retain];
            let () = msg_send![object, release];
        }
    }
    let original = buffer(&[7_u32]);
    let pointer = foreign_types::ForeignType::as_ptr(&original);
    // SAFETY: every object is an `Object`. One count is left over, which the new owner takes.
    let owner = unsafe {
        retain_twice_and_release(&*pointer.cast());
        drop(original);
        <Buffer as foreign_types::ForeignType>::from_ptr(pointer)
    };
    assert_eq!(crate::fixture::words(&owner), [7]);
}

#[test]
fn an_encoder_that_has_ended_is_freed_once_with_its_pool() {
    let (queue, data) = (device().new_command_queue(), buffer(&[0_u32]));
    for _ in 0..100 {
        autoreleasepool(|| {
            let commands = queue.new_command_buffer();
            let encoder = commands.new_compute_command_encoder();
            encoder.set_buffer(0, Some(&data), 0);
            encoder.end_encoding();
            commands.commit();
            commands.wait_until_completed();
            assert_eq!(commands.status(), MTLCommandBufferStatus::Completed);
        });
    }
}
