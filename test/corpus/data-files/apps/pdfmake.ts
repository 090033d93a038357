import { buffer } from 'node:stream/consumers';
import Printer from 'pdfmake';

const printer = new Printer({ Times: { normal: 'Times-Roman', bold: 'Times-Bold' } });
const document = printer.createPdfKitDocument({
  content: [{ text: 'Invoice', bold: true }, 'A line that is long enough to be broken. '.repeat(9)],
  defaultStyle: { font: 'Times' },
});
document.end();
const bytes = await buffer(document);
console.log(bytes.toString('latin1', 0, 8), bytes.length);
