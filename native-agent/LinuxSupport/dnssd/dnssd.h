// Avahi's implementation of Apple's DNS-SD interface, under the module name that Apple's SDKs use.
#include <dns_sd.h>
