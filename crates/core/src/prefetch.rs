//! Asking for memory ahead of its use.

/// Where the processor has no such instruction, it does nothing.
#[derive(Clone, Copy, Debug)]
pub struct Prefetcher {
    #[cfg(target_arch = "x86_64")]
    sse: Option<pulp::core_arch::x86::Sse>,
}

impl Default for Prefetcher {
    #[inline(always)]
    fn default() -> Self {
        Self::new()
    }
}

impl Prefetcher {
    /// One for this processor.
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            #[cfg(target_arch = "x86_64")]
            sse: pulp::core_arch::x86::Sse::try_new(),
        }
    }

    /// The item at this place, which may be past the end.
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    pub fn fetch<T>(self, items: &[T], place: usize) {
        #[cfg(target_arch = "x86_64")]
        if let Some(sse) = self.sse {
            let address = items.as_ptr().wrapping_add(place).cast();
            sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address);
        }
    }
}
