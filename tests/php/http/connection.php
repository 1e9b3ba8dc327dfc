<?php
var_dump(connection_aborted(), connection_status(), ignore_user_abort(true), ignore_user_abort());
