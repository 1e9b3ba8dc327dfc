//! Lexer, parser and arena AST for PHP 8.5 and the null-safety extensions.
