//! Howdah: a PHP 8.5 runtime.
