import PDFDocument from 'pdfkit';

const document = new PDFDocument({ compress: false });
console.log(document.font('Times-Bold').widthOfString('One file'), document.font('Courier').widthOfString('One file'));
document.text('One file').end();
