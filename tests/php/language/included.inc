<?php
$made = "from $given";
return basename(__FILE__);
