//! A `Layer` on a bare window: its formats, stretching, and a window that goes away.
//!
//! winit finds the display in the environment, so the test runs itself again as the program with
//! the window. That shows each picture until it reads a line.

use std::io::{Write, pipe, stdin};
use std::process::Command;

use tombac::{
    ClearColor, ColorSpace, Device, Layer, PixelFormat, Region, RenderPassDescriptor, Result,
};
use tombac_kit::Picture;
use tombac_kit::winit::dpi::PhysicalSize;
use tombac_kit::winit::event_loop::EventLoop;
use tombac_kit::winit::platform::x11::EventLoopBuilderExtX11;
use tombac_kit::winit::window::Window;

use crate::display::{Display, eventually};

const NAME: &str = "layer::a_layer_shows_every_format_and_survives_its_window";
const IS_CHILD: &str = "TOMBAC_LAYER_TEST_CHILD";
const SIZE: usize = 64;

/// A format, a linear red to clear to beside a blue of 1, and the red that the screen must show.
const FORMATS: [(PixelFormat, f64, u8); 7] = [
    (PixelFormat::BGRA8Unorm, 0.2, 51),
    (PixelFormat::BGRA8Unorm_sRGB, 0.2, 124),
    (PixelFormat::RGBA8Unorm, 0.4, 102),
    (PixelFormat::RGBA8Unorm_sRGB, 0.4, 170),
    (PixelFormat::RGBA16Float, 0.6, 153),
    (PixelFormat::RGB10A2Unorm, 0.8, 204),
    (PixelFormat::BGR10A2Unorm, 0.0, 0),
];

#[test]
fn a_layer_shows_every_format_and_survives_its_window() {
    if std::env::var_os(IS_CHILD).is_some() {
        return show_pictures().unwrap();
    }
    let display = Display::start();
    let (input, mut next) = pipe().unwrap();
    let mut child = Command::new(std::env::current_exe().unwrap());
    child.args(["--exact", NAME]).env(IS_CHILD, "1").stdin(input);
    let (mut running, window) = display.open(&mut child, "Tombac");

    for (format, _, red) in FORMATS.repeat(2) {
        writeln!(next).unwrap();
        display.expect(format.name(), &Picture::from_fn(SIZE, SIZE, |_, _| [red, 0, 255, 255]));
    }
    writeln!(next).unwrap();
    display.expect("linear values", &Picture::from_fn(SIZE, SIZE, |_, _| [124, 0, 255, 255]));
    writeln!(next).unwrap();
    eventually("two pixels are stretched over the window", || {
        let screen = display.screenshot(SIZE, SIZE);
        let corners = [screen.pixel(SIZE - 1, 0), screen.pixel(0, SIZE - 1)];
        (corners == [[255, 0, 0, 255], [0, 255, 0, 255]]).then_some(())
    });
    display.xdotool(&format!("windowclose {window}"));
    writeln!(next).unwrap();
    let status = running.wait();
    assert!(status.success(), "{status}");
}

fn show_pictures() -> Result<()> {
    let event_loop = EventLoop::builder().with_x11().with_any_thread(true).build().unwrap();
    let size = PhysicalSize::new(SIZE as u32, SIZE as u32);
    let attributes = Window::default_attributes().with_title("Tombac").with_inner_size(size);
    #[expect(deprecated, reason = "this window handles no events, so it needs no running loop")]
    let window = event_loop.create_window(attributes).unwrap();

    let device = Device::system_default()?;
    let (layer, queue) = (Layer::new(&device, window)?, device.new_command_queue());
    let wait_for_line = || stdin().read_line(&mut String::new()).unwrap();
    let clear = |red| {
        let (drawable, commands) = (layer.next_drawable()?, queue.new_command_buffer());
        let pass =
            RenderPassDescriptor::clear(drawable.texture(), ClearColor::new(red, 0.0, 1.0, 1.0));
        commands.new_render_command_encoder(&pass).end_encoding();
        commands.present_drawable(&drawable);
        commands.commit();
        commands.wait_until_completed()
    };

    layer.set_drawable_size(SIZE, SIZE);
    for framebuffer_only in [true, false] {
        layer.set_framebuffer_only(framebuffer_only);
        for (format, red, _) in FORMATS {
            wait_for_line();
            layer.set_pixel_format(format)?;
            clear(red)?;
        }
    }

    wait_for_line();
    layer.set_pixel_format(PixelFormat::RGBA16Float)?;
    layer.set_color_space(Some(ColorSpace::ExtendedLinearSrgb));
    layer.set_wants_extended_dynamic_range_content(true);
    assert_eq!(layer.maximum_extended_dynamic_range_value(), 1.0);
    clear(0.2)?;

    wait_for_line();
    layer.set_color_space(None);
    layer.set_pixel_format(PixelFormat::RGBA8Unorm)?;
    layer.set_drawable_size(1, 2);
    layer.set_bounds(Some((SIZE, SIZE)));
    let (drawable, pixels) = (layer.next_drawable()?, [255_u8, 0, 0, 255, 0, 255, 0, 255]);
    drawable.texture().replace_region(Region::new_2d(0, 0, 1, 2), 0, &pixels, 4)?;
    drawable.present()?;

    // The window is gone now. Whether frames are dropped or refused is up to the driver.
    wait_for_line();
    layer.set_bounds(None);
    for error in (0..10).filter_map(|_| clear(0.0).err()) {
        assert!(error.message().contains("the window is gone"), "{error}");
    }
    assert!(!device.is_lost());
    Ok(())
}
