//! The journal's file: a signature, then checksummed frames of 64-bit words.
//!
//! docs/journal-format.md defines it. A writer that is killed leaves at most one torn frame, at the
//! end, which is dropped. Damage anywhere else is an error, and the file is left as it is.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::context::Job;
use crate::error::{Error, Result};

const MAGIC: u64 = u64::from_le_bytes(*b"BBPJRNL\n");
const VERSION: u64 = 1;

/// The bytes of a frame before its payload, and of all but its payload.
const HEAD: u64 = 16;
const OVERHEAD: u64 = 24;

/// What a power cut can lose. A killed process loses nothing that it wrote.
const SYNC_INTERVAL: Duration = Duration::from_secs(5);

const CRC_TABLE: [u64; 256] = {
    let (mut table, mut i) = ([0; 256], 0);
    while i < 256 * 8 {
        let crc = if i % 8 == 0 { i as u64 / 8 } else { table[i / 8] };
        table[i / 8] = (crc >> 1) ^ ((crc & 1) * 0xC96C_5795_D787_0F42);
        i += 1;
    }
    table
};

/// CRC-64/XZ.
pub fn checksum(bytes: impl IntoIterator<Item = u8>) -> u64 {
    !bytes.into_iter().fold(!0, |crc, byte| CRC_TABLE[usize::from(crc as u8 ^ byte)] ^ (crc >> 8))
}

fn bytes_of(words: &[u64]) -> impl Iterator<Item = u8> {
    words.iter().flat_map(|word| word.to_le_bytes())
}

pub fn frame(payload: &[u64]) -> Vec<u8> {
    let length = payload.len() as u64;
    let (head, tail) = ([length, checksum(length.to_le_bytes())], [checksum(bytes_of(payload))]);
    bytes_of(&head).chain(bytes_of(payload)).chain(bytes_of(&tail)).collect()
}

fn read_words(from: &mut impl Read, count: usize) -> io::Result<Vec<u64>> {
    let mut bytes = vec![0; 8 * count];
    from.read_exact(&mut bytes)?;
    Ok(bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect())
}

fn failure(path: &Path, action: &str, cause: io::Error) -> Error {
    Error::Io(format!("cannot {action} the journal {}: {cause}", path.display()))
}

/// A locked file.
pub struct Frames {
    file: File,
    path: PathBuf,
    end: u64,
    synced: Instant,
}

impl Frames {
    /// Opens or creates the file whose first frame is `identity`. Hands each later payload, with its
    /// offset, to `visit`, which says whether it is well formed.
    pub fn open(
        job: &Job,
        path: &Path,
        identity: &[u64],
        mut visit: impl FnMut(u64, &[u64]) -> Result<bool>,
    ) -> Result<Self> {
        let mut frames = Frames::lock(path)?;
        let size = frames.file.metadata().map_err(|cause| failure(path, "read", cause))?.len();
        let opening: Vec<u8> = bytes_of(&[MAGIC, VERSION]).chain(frame(identity)).collect();
        let mut found = vec![0; size.min(opening.len() as u64) as usize];
        frames.file.read_exact(&mut found).map_err(|cause| failure(path, "read", cause))?;
        if !opening.starts_with(&found) {
            return Err(frames.refusal(job, &found, size));
        }
        if found.len() < opening.len() {
            frames.write(&opening)?;
            return Ok(frames);
        }
        let (mut reader, mut end) = (BufReader::new(&frames.file), found.len() as u64);
        while let Some(payload) = frames.read_frame(job, &mut reader, end, size)? {
            if !visit(end + HEAD, &payload)? {
                return Err(frames.damage(end));
            }
            end += OVERHEAD + 8 * payload.len() as u64;
        }
        if end < size {
            frames.file.set_len(end).map_err(|cause| failure(path, "shorten", cause))?;
        }
        Ok(Frames { end, ..frames })
    }

    fn lock(path: &Path) -> Result<Self> {
        let opened =
            OpenOptions::new().read(true).write(true).create(true).truncate(false).open(path);
        let file = opened.map_err(|cause| failure(path, "open", cause))?;
        if !file.metadata().is_ok_and(|metadata| metadata.is_file()) {
            return Err(failure(path, "open", io::Error::other("it is not a regular file")));
        }
        file.try_lock().map_err(|cause| match cause {
            TryLockError::WouldBlock => {
                failure(path, "lock", io::Error::other("another box or process is writing to it"))
            }
            TryLockError::Error(cause) => failure(path, "lock", cause),
        })?;
        Ok(Frames { file, path: path.into(), end: 0, synced: Instant::now() })
    }

    /// Why a file that starts with `found` is not the expected journal.
    fn refusal(&self, job: &Job, found: &[u8], size: u64) -> Error {
        let name = self.path.display();
        match read_words(&mut &*found, 2).as_deref() {
            Ok(&[MAGIC, VERSION]) => {
                let mut file = &self.file;
                let first = file
                    .seek(SeekFrom::Start(16))
                    .map(|at| self.read_frame(job, &mut file, at, size));
                match first {
                    Ok(Ok(Some(_))) => Error::Argument(format!(
                        "{name} is the journal of a box with another ring or number of outputs"
                    )),
                    _ => Error::Io(format!("the header of the journal {name} is damaged")),
                }
            }
            Ok(&[MAGIC, version]) => Error::Unsupported(format!(
                "the journal {name} has format version {version}; it needs a later release"
            )),
            _ => Error::Argument(format!("{name} exists and is not a journal")),
        }
    }

    fn damage(&self, offset: u64) -> Error {
        Error::Io(format!(
            "the journal {} is damaged at byte {offset}; truncate it to that length to keep the \
             values before it",
            self.path.display()
        ))
    }

    /// The frame at `offset`, where `reader` stands. `None` at the end or at a torn tail.
    fn read_frame(
        &self,
        job: &Job,
        reader: &mut impl Read,
        offset: u64,
        size: u64,
    ) -> Result<Option<Vec<u64>>> {
        job.checkpoint()?;
        let unreadable = |cause| failure(&self.path, "read", cause);
        let Some(room) = (size - offset).checked_sub(OVERHEAD) else { return Ok(None) };
        let head = read_words(reader, 2).map_err(unreadable)?;
        if head[1] == checksum(head[0].to_le_bytes()) {
            if head[0] > room / 8 {
                return Ok(None);
            }
            let length = usize::try_from(head[0]).unwrap_or(usize::MAX);
            job.afford(length.saturating_mul(16))?;
            let mut payload = read_words(reader, length + 1).map_err(unreadable)?;
            if payload.pop() == Some(checksum(bytes_of(&payload))) {
                return Ok(Some(payload));
            }
        }
        // After a power cut, the blocks that were never written read as zeros.
        let mut block = [0; 4096];
        loop {
            job.checkpoint()?;
            match reader.read(&mut block).map_err(unreadable)? {
                0 => return Ok(None),
                read if block[..read].iter().any(|&byte| byte != 0) => {
                    return Err(self.damage(offset));
                }
                _ => {}
            }
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn read(&mut self, offset: u64, words: usize) -> Result<Vec<u64>> {
        let read =
            self.file.seek(SeekFrom::Start(offset)).and_then(|_| read_words(&mut self.file, words));
        read.map_err(|cause| failure(&self.path, "read", cause))
    }

    /// Adds a frame, and gives the offset of its payload.
    pub fn append(&mut self, payload: &[u64]) -> Result<u64> {
        let offset = self.end + HEAD;
        self.write(&frame(payload)).map(|()| offset)
    }

    /// Writes all of `bytes` at the end, or none.
    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let written = self.file.seek(SeekFrom::Start(self.end)).and_then(|_| {
            self.file.write_all(bytes)?;
            if self.synced.elapsed() >= SYNC_INTERVAL {
                self.synced = Instant::now();
                self.file.sync_data()?;
            }
            Ok(())
        });
        if let Err(cause) = written {
            // If this fails too, the next reader drops the torn frame.
            let _ = self.file.set_len(self.end);
            return Err(failure(&self.path, "write", cause));
        }
        self.end += bytes.len() as u64;
        Ok(())
    }
}
