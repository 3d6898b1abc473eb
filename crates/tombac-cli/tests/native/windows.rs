//! AppKit, Core Animation and MetalKit: with no display, and in a window under Xvfb.

use std::fs::{self, File};
use std::process::Command;

use tombac_kit::{Picture, TextureLoader, TextureOptions};

use crate::display::{Display, eventually};
use crate::project::{Project, example, fails, own_lines, succeeds};

/// Builds a program, and takes any display away from it.
fn build(project: &Project, name: &str) -> Command {
    let mut program = project.build(name, &["-fobjc-arc"]);
    program.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    program
}

fn picture(project: &Project, name: &str) -> Picture {
    let loader = TextureLoader::new(&tombac::Device::system_default().unwrap());
    let texture = loader.new_texture_from_file(project.path(name), &TextureOptions::default());
    Picture::from_texture(&texture.unwrap()).unwrap()
}

#[test]
fn the_window_example_draws_the_same_with_a_display_and_without() {
    let project = Project::new();
    project.write("cube.metal", fs::read(example("cube.metal")).unwrap());
    let mut program = build(&project, &example("window.m"));
    succeeds(&mut program);
    let cube = picture(&project, "frame.png");
    assert_eq!((cube.width(), cube.height()), (480, 360));
    // The middles of the top, front and right faces, and the background.
    let colors = [(240, 110), (200, 210), (310, 200), (10, 10)].map(|(x, y)| cube.pixel(x, y));
    assert_eq!(colors, [[0, 255, 0, 255], [0, 0, 255, 255], [255, 0, 0, 255], [51, 51, 51, 255]]);

    let display = Display::start();
    let (mut running, window) = display.open(&mut program, "Cube");
    display.expect("the window shows the cube", &cube);
    // Taller, the window shows a larger cube, whose top is where the background was.
    display.xdotool(&format!("windowsize {window} 480 600"));
    let shown = |x, y| display.screenshot(480, 600).pixel(x, y);
    eventually("the view follows the window", || (shown(240, 183) == colors[0]).then_some(()));
    // A quarter turn brings the front face's colour to the right.
    display.xdotool("mousemove 100 100 mousedown 1 mousemove 257 100 mouseup 1");
    eventually("dragging turns the cube", || (shown(357, 333) == colors[1]).then_some(()));
    display.xdotool("key Escape");
    assert!(running.wait().success());
}

#[test]
fn display_links_drive_a_controllers_view() {
    let project = Project::new();
    assert_eq!(succeeds(&mut build(&project, "metal/display_links.m")), "linked 3\n");
    // A half in linear light is 188 in sRGB.
    let shown = picture(&project, "frame.png");
    assert_eq!((shown.width(), shown.height()), (16, 8));
    assert!(shown.pixels().iter().all(|it| it[0].abs_diff(188) <= 1 && it[1..] == [0, 255, 255]));
}

#[test]
fn a_loop_of_the_programs_own_gets_frames_and_events() {
    let project = Project::new();
    let mut program = build(&project, "metal/own_loop.m");
    let again = || project.command(project.path("program"));
    succeeds(again().envs([("TOMBAC_FRAMES", "5"), ("TOMBAC_SCREENSHOT", "fifth.png")]));
    assert_eq!(picture(&project, "fifth.png").pixels(), [[50, 255, 0, 255]; 64 * 48]);
    let said = fails(again().envs([("TOMBAC_FRAMES", "many"), ("TOMBAC_SCREENSHOT", "a.png")]));
    assert!(said.contains("TOMBAC_FRAMES is \"many\""), "{said}");
    assert!(fails(again().env("TOMBAC_SCREENSHOT", "no/a.png")).contains("no/a.png"));

    let display = Display::start();
    program.stdout(File::create(project.path("events")).unwrap());
    let (mut running, window) = display.open(&mut program, "Own");
    display.xdotool("key shift+d key Left mousemove 10 8 mousedown 1 mousemove 20 9 mouseup 1");
    display.xdotool(&format!("click 3 click 4 windowsize {window} 90 70 key ctrl+w"));
    assert!(running.wait().success());
    let events = own_lines(&fs::read_to_string(project.path("events")).unwrap());
    // The program hears of the size at once, and of the rest through its queue.
    // xdotool turns the wheel as a button, and winit reports both its press and its release.
    assert_eq!(
        events.replacen("size 90 70\n", "", 1).replacen("up\nscrolled up", "up", 1),
        "key 2 44 1\nkey 123 f702 0\ndown 10 8 in window 40\ndragged 20 9 in window 39\n\
         right up 20 9 in window 39\nscrolled up\nclosed\n"
    );
    assert!(events.contains("size 90 70\n"));
}
