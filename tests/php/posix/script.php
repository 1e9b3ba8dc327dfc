<?php
var_dump(getmyuid() === fileowner(__FILE__), getmygid() === filegroup(__FILE__));
var_dump(getmyinode() === fileinode(__FILE__), getlastmod() === filemtime(__FILE__));
var_dump(getrusage()['ru_maxrss'] > 0, ftok(__FILE__, 'a') >> 24);
