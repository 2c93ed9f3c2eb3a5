// What can't be fetched is marked as out of date, a banner says why, and it is tried until it comes.

import { Failure } from "./requests.js";

const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 5000;
const banner = document.getElementById("stale");
const failing = new Set();

export const sleep = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));

// Gives what `attempt` gives. `parts()` are the elements that wait for it. Aborting the `signal` gives up.
export async function keepTrying(attempt, { parts, signal, onFailure }) {
  const job = { parts };
  const forget = () => failing.delete(job) && show();
  signal?.addEventListener("abort", forget);
  try {
    for (let pause = FIRST_PAUSE_MS;; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        job.reason = error.message;
        failing.add(job);
        onFailure?.(error);
        show();
      }
      await sleep(pause);
      signal?.throwIfAborted();
    }
  } finally {
    signal?.removeEventListener("abort", forget);
    forget();
  }
}

function show() {
  const jobs = [...failing];
  for (const part of document.querySelectorAll("[data-stale]")) delete part.dataset.stale;
  for (const part of jobs.flatMap((job) => job.parts())) part?.setAttribute("data-stale", "");
  const reasons = [...new Set(jobs.map((job) => job.reason))].join(" ");
  const shown = banner.querySelector("span");
  // A screen reader would read the alert out again at every attempt.
  if (shown.textContent !== reasons) shown.textContent = reasons;
  banner.hidden = !jobs.length;
}
