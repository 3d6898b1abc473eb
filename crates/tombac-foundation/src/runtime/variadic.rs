//! C's variable arguments. Stable Rust can't define a variadic function, so an entry point in
//! assembly builds the `va_list` that a C compiler would.

/// A `va_list`.
#[cfg(target_arch = "x86_64")]
#[repr(C)]
pub struct Variadic {
    integer_offset: u32,
    vector_offset: u32,
    stack: *const u8,
    registers: *const u8,
}

/// A `va_list`.
#[cfg(target_arch = "aarch64")]
#[repr(C)]
pub struct Variadic {
    stack: *const u8,
    integers_end: *const u8,
    vectors_end: *const u8,
    integer_offset: i32,
    vector_offset: i32,
}

impl Variadic {
    /// The next argument, which is an integer or a pointer.
    ///
    /// # Safety
    /// The caller of the variadic function must have passed a `T` here.
    pub unsafe fn next<T: Copy>(&mut self) -> T {
        const { assert!(size_of::<T>() <= 8) };
        let place = self.integer_register().unwrap_or_else(|| self.stack_slot());
        // SAFETY: the place holds the argument, in its low bytes.
        unsafe { place.cast::<T>().read() }
    }

    /// The next argument, which is a `double` or a promoted `float`.
    ///
    /// # Safety
    /// The caller of the variadic function must have passed one here.
    pub unsafe fn next_double(&mut self) -> f64 {
        let place = self.vector_register().unwrap_or_else(|| self.stack_slot());
        // SAFETY: the place holds the argument.
        unsafe { place.cast::<f64>().read() }
    }

    fn stack_slot(&mut self) -> *const u8 {
        let slot = self.stack;
        self.stack = slot.wrapping_add(8);
        slot
    }
}

#[cfg(target_arch = "x86_64")]
impl Variadic {
    fn integer_register(&mut self) -> Option<*const u8> {
        let offset = Some(self.integer_offset).filter(|&offset| offset < 48)?;
        self.integer_offset += 8;
        Some(self.registers.wrapping_add(offset as usize))
    }

    fn vector_register(&mut self) -> Option<*const u8> {
        let offset = Some(self.vector_offset).filter(|&offset| offset < 176)?;
        self.vector_offset += 16;
        Some(self.registers.wrapping_add(offset as usize))
    }
}

#[cfg(target_arch = "aarch64")]
impl Variadic {
    fn integer_register(&mut self) -> Option<*const u8> {
        let offset = Some(self.integer_offset).filter(|&offset| offset < 0)?;
        self.integer_offset += 8;
        Some(self.integers_end.wrapping_offset(offset as isize))
    }

    fn vector_register(&mut self) -> Option<*const u8> {
        let offset = Some(self.vector_offset).filter(|&offset| offset < 0)?;
        self.vector_offset += 16;
        Some(self.vectors_end.wrapping_offset(offset as isize))
    }
}

/// Defines `$name`, which calls `$body` with a list of all its arguments, the named ones too.
#[cfg(target_arch = "x86_64")]
#[doc(hidden)]
#[macro_export]
macro_rules! variadic_entry {
    ($(#[$attribute:meta])* $name:ident => $body:ident) => {
        #[unsafe(naked)]
        $(#[$attribute])*
        unsafe extern "C" fn $name() {
            ::std::arch::naked_asm!(
                ".cfi_startproc",
                // The list is at the bottom of the frame, with the saved registers above it.
                "sub rsp, 216; .cfi_adjust_cfa_offset 216",
                "mov [rsp + 32], rdi; mov [rsp + 40], rsi; mov [rsp + 48], rdx",
                "mov [rsp + 56], rcx; mov [rsp + 64], r8; mov [rsp + 72], r9",
                ".irp n,0,1,2,3,4,5,6,7", "movaps [rsp + 80 + 16 * \\n], xmm\\n", ".endr",
                "mov dword ptr [rsp], 0; mov dword ptr [rsp + 4], 48",
                "lea rax, [rsp + 224]; mov [rsp + 8], rax",
                "lea rax, [rsp + 32]; mov [rsp + 16], rax",
                "mov rdi, rsp; call {}",
                "add rsp, 216; .cfi_adjust_cfa_offset -216",
                "ret",
                ".cfi_endproc",
                sym $body,
            )
        }
    };
}

/// Defines `$name`, which calls `$body` with a list of all its arguments, the named ones too.
#[cfg(target_arch = "aarch64")]
#[doc(hidden)]
#[macro_export]
macro_rules! variadic_entry {
    ($(#[$attribute:meta])* $name:ident => $body:ident) => {
        #[unsafe(naked)]
        $(#[$attribute])*
        unsafe extern "C" fn $name() {
            ::std::arch::naked_asm!(
                ".cfi_startproc",
                // The list is above the frame record, with the saved registers above it.
                "stp x29, x30, [sp, #-240]!",
                ".cfi_def_cfa_offset 240; .cfi_offset x29, -240; .cfi_offset x30, -232",
                "mov x29, sp",
                "stp q0, q1, [sp, #48]; stp q2, q3, [sp, #80]",
                "stp q4, q5, [sp, #112]; stp q6, q7, [sp, #144]",
                "stp x0, x1, [sp, #176]; stp x2, x3, [sp, #192]",
                "stp x4, x5, [sp, #208]; stp x6, x7, [sp, #224]",
                "add x9, sp, #240; stp x9, x9, [sp, #16]",
                "add x9, sp, #176; str x9, [sp, #32]",
                "mov w9, #-64; mov w10, #-128; stp w9, w10, [sp, #40]",
                "add x0, sp, #16; bl {}",
                "ldp x29, x30, [sp], #240",
                ".cfi_def_cfa_offset 0; .cfi_restore x29; .cfi_restore x30",
                "ret",
                ".cfi_endproc",
                sym $body,
            )
        }
    };
}
