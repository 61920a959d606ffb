import { browser } from 'wxt/browser';

browser.devtools.panels.create('Core Data', '/icon/32.png', '/panel.html');
