<?php
echo json_encode([array_map(ip2long(...), ['10.0.0.1', '255.255.255.255', '1.2.3', '01.2.3.4', '::1']), long2ip(-2)]), "\n";
foreach (['127.0.0.1', '::', '::1', '::1.2.3.4', '::ffff:1.2.3.4', '2001:DB8:0:0:1:0:0:1', 'elephant'] as $address) {
    var_dump(inet_ntop((string) inet_pton($address)));
}
