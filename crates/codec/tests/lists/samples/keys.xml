<?xml version="1.0" encoding="utf-8"?>
<OMSKeyExchange xmlns:e="http://www.w3.org/2001/04/xmlenc#">
  <TransportKey Id="Session"><e:CipherData><e:CipherValue>AAECAwQFBgcICQoLDA0ODw==</e:CipherValue></e:CipherData></TransportKey>
  <Device>
    <DeviceId><MbusAddress><Manufacturer>PAD</Manufacturer><IdentificationNo>01234567</IdentificationNo></MbusAddress></DeviceId>
    <DeviceKey KeyIndex="0">
      <KeyDefinition><KeyType>EncKey</KeyType></KeyDefinition>
      <Key KeyVersion="0"><KeyData><e:CipherData><e:CipherValue>jx4tPEtaaXiHlqW0w9Lh8A==</e:CipherValue></e:CipherData></KeyData></Key>
    </DeviceKey>
  </Device>
  <Device>
    <DeviceId><DinAddress>8PAD0155667788</DinAddress></DeviceId>
    <DeviceKey><Key><KeyData>0A1B2C3D4E5F60718293A4B5C6D7E8F9</KeyData></Key></DeviceKey>
  </Device>
  <Device>
    <DeviceId><MbusAddress><IdentificationNo>00040302</IdentificationNo></MbusAddress></DeviceId>
    <DeviceKey><Key><KeyData>
      <e:EncryptionMethod Algorithm="http://www.w3.org/2001/04/xmlenc#kw-aes128"/>
      <e:CipherData><e:CipherValue>AAECAwQFBgcICQoLDA0ODxAREhMUFRYX</e:CipherValue></e:CipherData>
    </KeyData></Key></DeviceKey>
  </Device>
</OMSKeyExchange>
