<?php
// ini: url_rewriter.tags="a=href,form="
// ini: url_rewriter.hosts=ok.test
output_add_rewrite_var('a b', '<é&"');
output_add_rewrite_var('n', '2');
echo implode(ob_list_handlers()), "\n";
?>
<a href="x.php"> <a href='x.php?y=1#f'> <A HREF=x> <a href="#f"> <a href="//ok.test"> <a href="http://ok.test?q">
<a href="http://other.test/"> <a href="mailto:x"> <b href="x"> a < b
<form> <form action="http://other.test/"> <form action='//ok.test/x'>
<?php
ob_flush();
output_reset_rewrite_vars();
?>
<a href="x"> <a href="unfinished
