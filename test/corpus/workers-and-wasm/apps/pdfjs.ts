import { getDocument } from 'pdfjs-dist/legacy/build/pdf.mjs';

const pdf = `%PDF-1.4
1 0 obj <</Type /Catalog /Pages 2 0 R>> endobj
2 0 obj <</Type /Pages /Kids [3 0 R] /Count 1>> endobj
3 0 obj <</Type /Page /Parent 2 0 R /MediaBox [0 0 200 100]>> endobj
trailer <</Root 1 0 R>>`;
const document = await getDocument({ data: new TextEncoder().encode(pdf), verbosity: 0 }).promise;
console.log(document.numPages, (await document.getPage(1)).view);
