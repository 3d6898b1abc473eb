//! Metal's classes, from Objective-C.

use tombac_kit::Picture;

use crate::project::{Project, example, fails, run, succeeds};

#[test]
fn libraries_and_functions() {
    run("metal/libraries.m");
}

#[test]
fn buffers_and_commands() {
    run("metal/commands.m");
}

#[test]
fn a_buffer_of_one_byte_stands_for_an_empty_array() {
    run("metal/empty_array.m");
}

#[test]
fn textures_and_rendering() {
    run("metal/rendering.m");
}

#[test]
fn the_compute_example_adds() {
    assert!(run(&example("compute.m")).starts_with("1000 of 1000 sums are right"));
}

#[test]
fn every_declaration_has_the_types_of_its_function() {
    let check = tombac_native::type_check();
    assert!(check.contains("drawInMTKView:") && check.contains("newBufferWithLength:"));
    let project = Project::with(&[("check.m", &check)]);
    succeeds(&mut project.exec("clang -fobjc-arc check.m -framework Metal -o check"));
    succeeds(&mut project.command(project.path("check")));
}

#[test]
fn a_mistake_aborts_with_its_place_and_its_cause() {
    let project = Project::new();
    let program = project.build("metal/mistakes.m", &["-fobjc-arc"]);
    for (mistake, place, cause) in [
        ("absent method", "MTLBuffer gpuAddress]", "Tombac doesn't have GPU addresses"),
        ("absent class", "Descriptor descriptor]", "Tombac doesn't have ray tracing"),
        (
            "absent property",
            "Descriptor setBinaryArchives:]",
            "Tombac doesn't have binary archives",
        ),
        ("wrong class", "Encoder setBuffer:offset:atIndex:]", "Queue, not a MTLBuffer"),
        ("nil", "Encoder setComputePipelineState:]", "`state` is nil"),
        ("ended", "Encoder setBuffer:offset:atIndex:]", "has had its `endEncoding`"),
        ("index", "Array objectAtIndexedSubscript:]", "the index is 8, and the array has 8"),
        ("enumeration", "Device newTextureWithDescriptor:]", "MTLPixelFormat 9999"),
        ("region", "Texture replaceRegion:", "the width of level 0 (1)"),
        ("indirect draws", "Device newIndirectCommandBuffer", "indirect command buffers of draws"),
        ("late command", "Command setComputePipelineState:]", "can't change between"),
    ] {
        let said = fails(project.command(program.get_program()).arg(mistake));
        assert!(said.contains(place) && said.contains(cause), "{mistake}: {said}");
    }
}

#[test]
fn the_default_library_is_xcruns_or_else_the_sources() {
    let project = Project::new();
    let mut program = project.build("metal/default_library.m", &["-fobjc-arc"]);
    assert!(fails(&mut program).contains("there is no default.metallib"));

    project.write("shaders/a.metal", "kernel void first() {}");
    project.write("shaders/b.metal", "kernel void second() {}");
    assert_eq!(succeeds(&mut program), "first second ");

    succeeds(&mut project.exec("xcrun metal shaders/b.metal -o default.metallib"));
    assert_eq!(succeeds(&mut program), "second ");
}

#[test]
fn the_texture_loader_follows_its_options() {
    let project = Project::new();
    let ramp = Picture::from_fn(2, 2, |x, y| [(10 + 10 * x + 20 * y) as u8, 0, 0, 255]);
    ramp.save(project.path("ramp.png")).unwrap();
    succeeds(&mut project.build("metal/texture_loader.m", &["-fobjc-arc"]));
}
