//! The threads that run PHP. Each keeps its own warm VM, inside the engine.

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use tokio::sync::{mpsc, oneshot};

use super::reply::{Reply, Responder};
use crate::Engine;

type Job = Box<dyn FnOnce(&Engine) + Send>;

/// A connection has one request at a time, which bounds the queue.
#[derive(Default)]
struct Queue {
    jobs: VecDeque<Job>,
    is_closed: bool,
}

#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    changed: Condvar,
}

pub struct Workers {
    shared: Arc<Shared>,
    /// Closes when the last thread has ended.
    running: tokio::sync::Mutex<mpsc::Receiver<()>>,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn next_job(&self) -> Option<Job> {
        let waited = self.changed.wait_while(self.lock(), |queue| queue.jobs.is_empty() && !queue.is_closed);
        waited.unwrap_or_else(PoisonError::into_inner).jobs.pop_front()
    }
}

impl Workers {
    pub fn start(engine: &Engine, count: usize) -> io::Result<Self> {
        let (shared, (alive, running)) = (Arc::new(Shared::default()), mpsc::channel(1));
        for number in 1..=count {
            let (shared, engine, alive) = (shared.clone(), engine.clone(), alive.clone());
            std::thread::Builder::new().name(format!("worker {number}")).spawn(move || {
                std::iter::from_fn(|| shared.next_job()).for_each(|job| job(&engine));
                drop(alive);
            })?;
        }
        Ok(Self { shared, running: running.into() })
    }

    /// Waits for the start of the reply. `None` if `work` gives none.
    pub async fn run(&self, work: impl FnOnce(&Engine, Responder) + Send + 'static) -> Option<Reply> {
        let (sender, receiver) = oneshot::channel();
        let runtime = tokio::runtime::Handle::current();
        self.shared.lock().jobs.push_back(Box::new(move |engine| {
            // The client may have given up while its request was waiting.
            if !sender.is_closed() {
                work(engine, Responder::new(sender, runtime));
            }
        }));
        self.shared.changed.notify_one();
        receiver.await.ok()
    }

    /// Waits for the scripts that go on after their responses.
    pub async fn finish(&self) {
        self.shared.lock().is_closed = true;
        self.shared.changed.notify_all();
        self.running.lock().await.recv().await;
    }
}
