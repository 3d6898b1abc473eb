//! `objc_msgSend` and its variants, which jump to a method with the caller's arguments untouched.
//!
//! Each reads the class's cache, as `cache.rs` lays it out. On a miss it saves the argument
//! registers and calls `look_up`. A message to nil returns zero in every result register.

use std::arch::naked_asm;

use super::message::{forward, look_up};
use super::{Class, Object, Sel, fatal};

/// The slow path of `_objc_msgForward`, which has the arguments of `look_up`.
extern "C-unwind" fn forward_only(
    receiver: &Object,
    selector: Sel,
    _: *const Class,
) -> super::message::Target<'_> {
    forward(receiver, selector)
}

#[unsafe(no_mangle)]
extern "C" fn objc_setForwardHandler() {
    fatal("objc_setForwardHandler is not supported: use forwardingTargetForSelector:")
}

#[cfg(target_arch = "x86_64")]
pub(super) use x86_64::*;

#[cfg(target_arch = "x86_64")]
mod x86_64 {
    use super::*;

    /// Calls `{slow}` for the class in r10, and jumps to what it finds. A method that returns a
    /// struct in memory has its receiver and selector one register later.
    macro_rules! miss {
        ($receiver:literal, $selector:literal) => {
            concat!(
                "sub rsp, 184; .cfi_adjust_cfa_offset 184\n",
                ".irp n,0,1,2,3,4,5,6,7\n movaps [rsp + 16 * \\n], xmm\\n\n .endr\n",
                "mov [rsp + 128], rdi; mov [rsp + 136], rsi; mov [rsp + 144], rdx\n",
                "mov [rsp + 152], rcx; mov [rsp + 160], r8; mov [rsp + 168], r9\n",
                "mov [rsp + 176], rax\n",
                "mov rdi, ",
                $receiver,
                "; mov rsi, ",
                $selector,
                "; mov rdx, r10\n",
                "call {slow}; mov r11, rax; mov r10, rdx\n",
                ".irp n,0,1,2,3,4,5,6,7\n movaps xmm\\n, [rsp + 16 * \\n]\n .endr\n",
                "mov rdi, [rsp + 128]; mov rsi, [rsp + 136]; mov rdx, [rsp + 144]\n",
                "mov rcx, [rsp + 152]; mov r8, [rsp + 160]; mov r9, [rsp + 168]\n",
                "mov rax, [rsp + 176]; mov ",
                $receiver,
                ", r10\n",
                "add rsp, 184; .cfi_adjust_cfa_offset -184\n",
                "jmp r11\n",
            )
        };
    }

    /// `$class` puts the class to search in r10, and `$unwrap` turns the first argument into the
    /// receiver. Only r10 and r11 are free, since al counts a variadic call's vector arguments.
    macro_rules! trampoline {
        ($name:ident, $receiver:literal, $selector:literal,
         nil if $is_nil:literal, class $class:literal, unwrap $unwrap:literal, zero $zero:literal) => {
            #[unsafe(naked)]
            #[unsafe(no_mangle)]
            unsafe extern "C" fn $name() {
                naked_asm!(
                    ".cfi_startproc",
                    $is_nil, "je 5f",
                    $class,
                    "mov r10, [r10 + 16]",
                    concat!("mov r11, ", $selector),
                    "2: and r11, [r10]",
                    concat!("cmp [r10 + r11 + 16], ", $selector), "jne 3f",
                    $unwrap,
                    "jmp [r10 + r11 + 24]",
                    // Another selector is in this bucket, or else it is empty.
                    "3: add r11, 16",
                    "cmp qword ptr [r10 + r11], 0", "jne 2b",
                    $class, $unwrap,
                    miss!($receiver, $selector),
                    "5: xor eax, eax; xor edx, edx; xorps xmm0, xmm0; xorps xmm1, xmm1",
                    $zero, "ret",
                    ".cfi_endproc",
                    slow = sym look_up,
                )
            }
        };
    }

    trampoline!(objc_msgSend, "rdi", "rsi",
        nil if "test rdi, rdi", class "mov r10, [rdi]", unwrap "", zero "");
    // This is for `long double`, which is returned on the x87 stack. metal-cpp uses it for `float`
    // and `double` too and never pops that zero, so the stack is emptied first, or it would overflow.
    trampoline!(objc_msgSend_fpret, "rdi", "rsi",
        nil if "test rdi, rdi", class "mov r10, [rdi]", unwrap "", zero "emms; fldz");
    trampoline!(objc_msgSend_fp2ret, "rdi", "rsi",
        nil if "test rdi, rdi", class "mov r10, [rdi]", unwrap "", zero "fldz; fldz");
    trampoline!(objc_msgSend_stret, "rsi", "rdx",
        nil if "test rsi, rsi", class "mov r10, [rsi]", unwrap "", zero "mov rax, rdi");

    // These take a receiver and a class. The search starts at that class, or for `2` above it.
    trampoline!(objc_msgSendSuper, "rdi", "rsi", nil if "cmp qword ptr [rdi], 0",
        class "mov r10, [rdi + 8]", unwrap "mov rdi, [rdi]", zero "");
    trampoline!(objc_msgSendSuper_stret, "rsi", "rdx", nil if "cmp qword ptr [rsi], 0",
        class "mov r10, [rsi + 8]", unwrap "mov rsi, [rsi]", zero "mov rax, rdi");
    trampoline!(objc_msgSendSuper2, "rdi", "rsi", nil if "cmp qword ptr [rdi], 0",
        class "mov r10, [rdi + 8]; mov r10, [r10 + 8]", unwrap "mov rdi, [rdi]", zero "");
    trampoline!(objc_msgSendSuper2_stret, "rsi", "rdx", nil if "cmp qword ptr [rsi], 0",
        class "mov r10, [rsi + 8]; mov r10, [r10 + 8]", unwrap "mov rsi, [rsi]",
        zero "mov rax, rdi");

    #[unsafe(naked)]
    #[unsafe(no_mangle)]
    pub unsafe extern "C" fn _objc_msgForward() {
        naked_asm!(".cfi_startproc", miss!("rdi", "rsi"), ".cfi_endproc", slow = sym forward_only)
    }

    #[unsafe(naked)]
    #[unsafe(no_mangle)]
    pub unsafe extern "C" fn _objc_msgForward_stret() {
        naked_asm!(".cfi_startproc", miss!("rsi", "rdx"), ".cfi_endproc", slow = sym forward_only)
    }

    // These have a `Method` in the selector's place.
    #[unsafe(naked)]
    #[unsafe(no_mangle)]
    unsafe extern "C" fn method_invoke() {
        naked_asm!("mov r11, [rsi + 8]; mov rsi, [rsi]; jmp r11")
    }

    #[unsafe(naked)]
    #[unsafe(no_mangle)]
    unsafe extern "C" fn method_invoke_stret() {
        naked_asm!("mov r11, [rdx + 8]; mov rdx, [rdx]; jmp r11")
    }
}

#[cfg(target_arch = "aarch64")]
pub(super) use aarch64::*;

#[cfg(target_arch = "aarch64")]
mod aarch64 {
    use super::*;

    /// Calls `{slow}` for the class in x9, and jumps to what it finds. x8 points to a struct result.
    macro_rules! miss {
        () => {
            "stp x29, x30, [sp, #-224]!
            .cfi_def_cfa_offset 224; .cfi_offset x29, -224; .cfi_offset x30, -216
            mov x29, sp
            stp q0, q1, [sp, #16]; stp q2, q3, [sp, #48]
            stp q4, q5, [sp, #80]; stp q6, q7, [sp, #112]
            stp x1, x2, [sp, #144]; stp x3, x4, [sp, #160]
            stp x5, x6, [sp, #176]; stp x7, x8, [sp, #192]
            mov x2, x9; bl {slow}; mov x17, x0; mov x0, x1
            ldp q0, q1, [sp, #16]; ldp q2, q3, [sp, #48]
            ldp q4, q5, [sp, #80]; ldp q6, q7, [sp, #112]
            ldp x1, x2, [sp, #144]; ldp x3, x4, [sp, #160]
            ldp x5, x6, [sp, #176]; ldp x7, x8, [sp, #192]
            ldp x29, x30, [sp], #224
            .cfi_def_cfa_offset 0; .cfi_restore x29; .cfi_restore x30
            br x17"
        };
    }

    /// `$start` leaves the receiver in x0 and the class to search in x9, or goes to 5 for nil.
    macro_rules! trampoline {
        ($name:ident, $start:literal) => {
            #[unsafe(naked)]
            #[unsafe(no_mangle)]
            unsafe extern "C" fn $name() {
                naked_asm!(
                    ".cfi_startproc",
                    $start,
                    "ldr x10, [x9, #16]; ldr x11, [x10], #16; mov x12, x1",
                    // The selector is read first, with acquire, since it is written last.
                    "2: and x12, x12, x11; add x13, x10, x12; ldar x14, [x13]",
                    "cmp x14, x1; b.ne 3f",
                    "ldr x17, [x13, #8]; br x17",
                    "3: add x12, x12, #16; cbnz x14, 2b",
                    miss!(),
                    "5: mov x1, #0; movi v0.2d, #0; movi v1.2d, #0; movi v2.2d, #0; movi v3.2d, #0",
                    "ret",
                    ".cfi_endproc",
                    slow = sym look_up,
                )
            }
        };
    }

    trampoline!(objc_msgSend, "cbz x0, 5f; ldr x9, [x0]");
    // These take a receiver and a class. The search starts at that class, or for `2` above it.
    trampoline!(objc_msgSendSuper, "ldp x0, x9, [x0]; cbz x0, 5f");
    trampoline!(objc_msgSendSuper2, "ldp x0, x9, [x0]; cbz x0, 5f; ldr x9, [x9, #8]");

    #[unsafe(naked)]
    #[unsafe(no_mangle)]
    pub unsafe extern "C" fn _objc_msgForward() {
        naked_asm!(".cfi_startproc", miss!(), ".cfi_endproc", slow = sym forward_only)
    }

    // This has a `Method` in the selector's place.
    #[unsafe(naked)]
    #[unsafe(no_mangle)]
    unsafe extern "C" fn method_invoke() {
        naked_asm!("ldp x1, x17, [x1]; br x17")
    }
}
