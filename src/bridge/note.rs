//! Words a unit's IR as assembly for an ELF note. `docs/formats.md` describes the note.

use cxx::CxxString;

use super::guard::guard;
use super::unit::Unit;
use crate::ir::{self, NOTE_OWNER, NOTE_SECTION, NOTE_TYPE};
use crate::report::record_checksums;

const BYTES_PER_LINE: usize = 64;

impl Unit {
    pub fn note(&self, directory: &CxxString) -> String {
        let text = guard(|| {
            if self.failure.is_some() || ir::verify(&self.program).is_err() {
                return String::new();
            }
            let mut program = self.program.clone();
            program.set_directory(&directory.to_string_lossy());
            record_checksums(&mut program);
            assembly(&ir::encode(&program))
        });
        // The report has a remark on a unit that failed, and a link names code that has no IR.
        text.unwrap_or_default()
    }
}

/// The section has no flags, so it takes no memory on the device.
fn assembly(encoded: &[u8]) -> String {
    let mut text = format!(
        ".pushsection {NOTE_SECTION},\"\",%note\n.balign 4\n.4byte {}, {}, {NOTE_TYPE}\n\
         .asciz \"{NOTE_OWNER}\"\n.balign 4\n",
        NOTE_OWNER.len() + 1,
        encoded.len(),
    );
    for line in encoded.chunks(BYTES_PER_LINE) {
        let numbers: Vec<_> = line.iter().map(u8::to_string).collect();
        text += &format!(".byte {}\n", numbers.join(","));
    }
    text + ".balign 4\n.popsection\n"
}
