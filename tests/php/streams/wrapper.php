<?php
class Snippet
{
    public $context;
    private string $rest;

    function stream_open($url) { $this->rest = '<?php return ' . substr($url, 10) . ';'; return true; }
    function stream_read($count) { [$piece, $this->rest] = [substr($this->rest, 0, 4), substr($this->rest, 4)]; return $piece; }
    function stream_eof() { return $this->rest === ''; }
    function stream_stat() { return []; }
    function stream_set_option() { return false; }
}
stream_wrapper_register('snippet', Snippet::class);
var_dump(include 'snippet://6 * 7', file_get_contents('snippet://1'));
