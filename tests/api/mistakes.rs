//! A command buffer with a mistake in it runs nothing, even if it can't be replayed all at once.

use tombac::*;

use crate::fixture::{assert_mentions, device, try_run_on, zeroed};

const SOURCE: &str = "
    vertex float4 v(uint i [[vertex_id]]) { return float4(i % 3 == 1 ? 3 : -1, i % 3 == 2 ? 3 : -1, 0, 1); }
    fragment uint fetch(uint below [[color(0)]]) { return below * below + 1; }
    fragment uint shade(constant uint &absent) { return absent; }
    struct Bundle { device uint *out [[id(0)]]; };
    kernel void bundled(constant Bundle &b) { b.out[0] += 1; }
    kernel void needs(device uint *absent) { absent[0] = 1; }";

/// Something to encode.
type Part<'a> = (&'a str, &'a dyn Fn(&CommandBuffer) -> Result<()>);

#[test]
fn nothing_runs_whatever_comes_before_the_mistake() -> Result<()> {
    let device = device();
    let library = device.new_library_with_source(SOURCE, &CompileOptions::default())?;
    let kernel = |name| device.new_compute_pipeline_state(&library.new_function(name)?);
    let mut target = TextureDescriptor::texture_2d(PixelFormat::R32Uint, 1, 1, false);
    target.usage = TextureUsage::RENDER_TARGET;
    let pass = RenderPassDescriptor::clear(&device.new_texture(&target)?, ClearColor::default());
    let draw = |commands: &CommandBuffer, fragments: &[&str]| {
        let mut encoder = commands.new_render_command_encoder(&pass);
        encoder.set_label(fragments[fragments.len() - 1]);
        for name in fragments {
            let (vertex, fragment) = (library.new_function("v")?, library.new_function(name)?);
            let descriptor = RenderPipelineDescriptor::new(&vertex, &fragment, target.pixel_format);
            encoder.set_render_pipeline_state(&device.new_render_pipeline_state(&descriptor)?);
            encoder.draw_primitives(PrimitiveType::Triangle, 0, 6);
        }
        Ok(())
    };
    let (table, member) = (zeroed::<u32>(4), zeroed::<u32>(1));
    let mut arguments = library.new_function("bundled")?.new_argument_encoder(0)?;
    arguments.set_argument_buffer(&table, 0)?;
    arguments.set_buffer(0, &member, 0)?;
    let dispatch = |commands: &CommandBuffer, name, buffer: Option<&Buffer>| {
        let mut encoder = commands.new_compute_command_encoder();
        encoder.set_compute_pipeline_state(&kernel(name)?);
        encoder.set_buffer(0, buffer, 0);
        encoder.dispatch_threads([1, 1, 1], [1, 1, 1]);
        Ok(())
    };
    let event = device.new_event();

    let deferrals: [Part; 4] = [
        ("framebuffer fetch", &|commands| draw(commands, &["fetch"])),
        ("an argument buffer between events", &|commands| {
            commands.encode_signal_event(&event, 1);
            dispatch(commands, "bundled", Some(&table))
        }),
        ("an argument buffer that the GPU wrote", &|commands| {
            commands.new_blit_command_encoder().fill_buffer(&table, 12..16, 0);
            dispatch(commands, "bundled", Some(&table))
        }),
        ("many events", &|commands| {
            (0..200).for_each(|value| commands.encode_signal_event(&event, value));
            Ok(())
        }),
    ];
    let mistakes: [Part; 3] = [
        ("compute encoder", &|commands| dispatch(commands, "needs", None)),
        ("render encoder \"shade\"", &|commands| draw(commands, &["shade"])),
        ("render encoder \"shade\"", &|commands| draw(commands, &["fetch", "shade"])),
    ];
    for (cause, defer) in deferrals {
        for (encoder, mistake) in mistakes {
            let witness = zeroed::<u32>(1);
            let error = try_run_on(&device, |commands| {
                commands.new_blit_command_encoder().fill_buffer(&witness, 0..4, 1);
                defer(commands).and_then(|()| mistake(commands)).unwrap();
            })
            .unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Validation);
            assert_mentions(&error, &["absent"]);
            assert!(error.message().starts_with(encoder), "after {cause}: {error}");
            assert_eq!(witness.to_vec::<u32>()?, [0], "after {cause}: {error}");
        }
    }
    Ok(())
}

#[test]
fn presenting_a_drawable_twice_runs_nothing() -> Result<()> {
    let (device, witness) = (device(), zeroed::<u32>(1));
    let drawable = Layer::offscreen(&device, 4, 4).next_drawable()?;
    let error = try_run_on(&device, |commands| {
        commands.new_blit_command_encoder().fill_buffer(&witness, 0..4, 1);
        commands.present_drawable(&drawable);
        commands.present_drawable(&drawable);
    });
    assert_mentions(&error.unwrap_err(), &["already presented"]);
    assert_eq!(witness.to_vec::<u32>()?, [0]);
    Ok(())
}
