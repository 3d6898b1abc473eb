//! What frames cost in memory and allocations. These tests measure the whole process, so they have
//! one to themselves and take turns.

mod allocator;
mod scaling;
mod scene;

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use scene::Scene;
use tombac::{ClearColor, PrimitiveType, RenderPassDescriptor, Result, StorageMode};

fn turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A size from the kernel's account of the process, which includes the driver. Linux only.
fn process_bytes(field: &str) -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix(field)?.strip_prefix(':'))?;
    Some(line.trim().strip_suffix(" kB")?.parse::<usize>().ok()? << 10)
}

#[test]
fn memory_is_flat_over_frames_that_create_and_drop_resources() -> Result<()> {
    let _turn = turn();
    let full = std::env::var("TOMBAC_FULL").is_ok_and(|value| value == "1");
    let frames = if full { 20_000 } else { 2_000 };
    let scene = Scene::new()?;
    let run = |count: usize| -> Result<_> {
        let modes = [StorageMode::Shared, StorageMode::Managed, StorageMode::Private];
        for index in 0..count {
            scene.frame(&scene.resources(modes[index % 3], 1)?, 1)?;
        }
        scene.frame(&scene.resources(StorageMode::Shared, 200)?, 100)?.wait_until_completed()?;
        assert_eq!(scene.shown()?, (100, 200));
        Ok((allocator::live_bytes(), scene.device.current_allocated_size(), process_bytes("VmRSS")))
    };

    let (heap_before, gpu_before, resident_before) = run(frames / 4)?;
    let (heap, gpu, resident) = run(frames)?;
    // Pools may grow by a frame's worth; a leak would grow with the number of frames.
    assert!(heap < heap_before + (128 << 10), "the heap grew from {heap_before} to {heap}");
    assert!(gpu < gpu_before + (1 << 20), "GPU memory grew from {gpu_before} to {gpu}");
    if let Some((before, after)) = resident_before.zip(resident) {
        assert!(after < before + (16 << 20), "the process grew from {before} to {after}");
    }
    Ok(())
}

#[test]
fn a_steady_frame_creates_nothing() -> Result<()> {
    let _turn = turn();
    let scene = Scene::new()?;
    scene.layer.set_maximum_drawable_count(2)?;
    let resources = scene.resources(StorageMode::Shared, 9)?;
    let run =
        |count| (0..count).try_for_each(|_| scene.frame(&resources, 2)?.wait_until_completed());
    run(5)?;
    let before = scene.device.counters();
    run(20)?;
    let made = scene.device.counters() - before;
    let created = [
        made.pipelines_created,
        made.bind_groups_created,
        made.buffers_created,
        made.textures_created,
    ];
    assert_eq!(created, [0; 4], "{made:?}");
    assert_eq!((made.submissions, made.pass_splits, made.emulated_copies), (20, 0, 0));
    assert_eq!(scene.shown()?, (50, 9));
    Ok(())
}

#[test]
fn encoding_a_draw_does_not_allocate() -> Result<()> {
    const DRAWS: usize = 10_000;
    let _turn = turn();
    let scene = Scene::new()?;
    let resources = scene.resources(StorageMode::Shared, 9)?;
    resources.sum.write(16 * ((DRAWS - 1) % 64), &[77_u32])?;
    let drawable = scene.layer.next_drawable()?;
    let commands = scene.queue.new_command_buffer();
    let pass = RenderPassDescriptor::clear(drawable.texture(), ClearColor::default());
    let mut render = commands.new_render_command_encoder(&pass);

    let before = allocator::allocations();
    for draw in 0..DRAWS {
        render.set_render_pipeline_state(&scene.paint);
        render.set_vertex_bytes(0, &[draw as f32 / DRAWS as f32]);
        render.set_fragment_buffer(0, &resources.sum, 16 * (draw % 64));
        render.set_fragment_texture(0, &resources.image);
        render.set_fragment_sampler_state(0, &resources.filter);
        render.draw_primitives(PrimitiveType::Triangle, 0, 3);
    }
    let allocations = allocator::allocations() - before;
    assert!(allocations < 64, "{allocations} allocations, where lists should only double");

    render.end_encoding();
    commands.present_drawable(&drawable);
    commands.commit();
    commands.wait_until_completed()?;
    assert_eq!(scene.shown()?, (77, 9));
    Ok(())
}

#[test]
fn encoding_a_dispatch_does_not_allocate() -> Result<()> {
    const DISPATCHES: u32 = 2_000;
    let _turn = turn();
    let scene = Scene::new()?;
    let sum = scene.device.new_buffer(4, StorageMode::Shared)?;
    let commands = scene.queue.new_command_buffer();
    let mut compute = commands.new_compute_command_encoder();

    let before = allocator::allocations();
    for step in 0..DISPATCHES {
        compute.set_compute_pipeline_state(&scene.add);
        compute.set_buffer(0, &sum, 0);
        compute.set_bytes(1, &[step]);
        compute.dispatch_threads([1, 1, 1], [1, 1, 1]);
    }
    let allocations = allocator::allocations() - before;
    assert!(allocations < 64, "{allocations} allocations, where lists should only double");

    compute.end_encoding();
    commands.commit();
    commands.wait_until_completed()?;
    assert_eq!(sum.to_vec::<u32>()?, [(0..DISPATCHES).sum::<u32>()]);
    Ok(())
}

#[test]
fn a_dropped_device_gives_everything_back() -> Result<()> {
    let _turn = turn();
    let use_a_device = || {
        let scene = Scene::new()?;
        scene.frame(&scene.resources(StorageMode::Shared, 1)?, 1)?.wait_until_completed()?;
        scene.shown()
    };
    assert_eq!(use_a_device()?, (1, 1));
    let limit = allocator::live_bytes() + (32 << 10);
    for _ in 0..4 {
        use_a_device()?;
    }
    // The threads of a device end a moment after it.
    let deadline = Instant::now() + Duration::from_secs(20);
    while allocator::live_bytes() > limit {
        assert!(Instant::now() < deadline, "{} bytes too many", allocator::live_bytes() - limit);
        std::thread::sleep(Duration::from_millis(10));
    }
    Ok(())
}

/// A limit on the address space of the process, until it is dropped.
#[cfg(target_os = "linux")]
struct Limit;

#[cfg(target_os = "linux")]
impl Limit {
    fn leaving(bytes: usize) -> Self {
        Self::set(&(process_bytes("VmSize").unwrap() + bytes).to_string());
        Self
    }

    fn set(bytes: &str) {
        let mut prlimit = std::process::Command::new("prlimit");
        prlimit.args([format!("--pid={}", std::process::id()), format!("--as={bytes}:")]);
        assert!(prlimit.status().unwrap().success());
    }
}

#[cfg(target_os = "linux")]
impl Drop for Limit {
    fn drop(&mut self) {
        Self::set("unlimited");
    }
}

/// A software adapter takes its memory from the process, whose address space can be limited.
#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_is_an_error_that_the_device_survives() -> Result<()> {
    use tombac::{ErrorKind, PixelFormat, TextureDescriptor};

    let _turn = turn();
    let scene = Scene::new()?;
    let resources = scene.resources(StorageMode::Shared, 9)?;
    scene.frame(&resources, 1)?.wait_until_completed()?;

    let limit = Limit::leaving(128 << 20);
    let buffer = |mode| scene.device.new_buffer(256 << 20, mode).map(drop);
    let large = TextureDescriptor::texture_2d(PixelFormat::RGBA8Unorm, 8192, 8192, false);
    let on_both_sides = [buffer(StorageMode::Shared), buffer(StorageMode::Managed)];
    let on_the_gpu = [buffer(StorageMode::Private), scene.device.new_texture(&large).map(drop)];
    drop(limit);

    let is_exhausted = |result: &Result<()>| {
        result.as_ref().is_err_and(|error| error.kind() == ErrorKind::OutOfMemory)
    };
    assert!(on_both_sides.iter().all(is_exhausted), "{on_both_sides:?}");
    assert!(on_the_gpu.iter().all(is_exhausted) || !scene.device.is_software(), "{on_the_gpu:?}");
    scene.frame(&resources, 1)?.wait_until_completed()?;
    assert_eq!(scene.shown()?, (2, 9));
    Ok(())
}

/// With more and more room, one allocation after another is the first to fail.
#[cfg(target_os = "linux")]
#[test]
fn a_texture_copy_that_runs_out_of_memory_says_so() -> Result<()> {
    use tombac::{Device, ErrorKind, PixelFormat, Region, TextureDescriptor};

    let _turn = turn();
    let device = Device::system_default()?;
    // Each takes over 64 MiB, which is more than malloc keeps in reserve for a thread. The second
    // is decoded, as it ends inside a block.
    for (format, side) in [(PixelFormat::RGBA8Unorm, 4100), (PixelFormat::BC1_RGBA, 4101)] {
        let texture =
            device.new_texture(&TextureDescriptor::texture_2d(format, side, side, false))?;
        let whole = Region::new_2d(0, 0, side, side);
        // Whatever a copy compiles is compiled while there is room.
        texture.replace_region(Region::new_2d(0, 0, 4, 4), 0, &[0u8; 64], 0)?;
        texture.get_bytes(&mut [0u8; 64], 0, Region::new_2d(0, 0, 4, 4), 0)?;
        let mut failures = 0;
        for (value, room) in (1u8..).zip([32, 96, 224, 400]) {
            let data = vec![value; format.bytes_per_image(side, side)];
            let limit = Limit::leaving(room << 20);
            let written = texture.replace_region(whole, 0, &data, 0);
            let read = texture.to_vec::<u8>(0, 0).map(drop);
            drop(limit);
            for error in [&written, &read].into_iter().filter_map(|it| it.as_ref().err()) {
                assert_eq!(error.kind(), ErrorKind::OutOfMemory, "{format} in {room} MiB: {error}");
                failures += 1;
            }
            assert!(written.is_err() || texture.to_vec::<u8>(0, 0)? == data, "{format} {room}");
        }
        assert!(failures > 0, "{format}");
    }
    Ok(())
}
